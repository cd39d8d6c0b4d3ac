import { loadConfig } from "@/lib/runtime/config";
import { createLog } from "@/lib/runtime/log";
import type { Access } from "@/lib/runtime/open-database";
import { openServices } from "@/lib/runtime/open-services";
import type { Services } from "@/lib/runtime/services";

/** Runs `work` on the instance's database, whether or not Hookyard is running. Logs go to stderr. */
export async function withServices<T>(
  work: (services: Services) => Promise<T>,
  access: Access = "existing",
): Promise<T> {
  const config = loadConfig(process.env);
  const { services, close } = await openServices(config, createLog(config, process.stderr), access);
  return work(services).finally(close);
}
