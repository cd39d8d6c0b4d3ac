import type { Command } from "commander";
import { loadConfig } from "@/lib/runtime/config";
import { createLog } from "@/lib/runtime/log";
import type { Access } from "@/lib/runtime/open-database";
import { openServices } from "@/lib/runtime/open-services";
import type { Services } from "@/lib/runtime/services";
import { stopSignal } from "@/lib/runtime/stop-signal";
import { wantsJson } from "./output";

type Stop = () => Promise<void> | undefined;

/** The life of a long-running command: `start` returns what to stop, and the database goes last. */
export async function untilStopped(
  command: Command,
  access: Access,
  start: (services: Services) => Promise<Stop[]>,
): Promise<void> {
  const config = loadConfig(process.env);
  const log = createLog(wantsJson(command) ? { ...config, logFormat: "json" } : config);
  const stopped = stopSignal(log);
  process.on("unhandledRejection", (err) => log.error({ err }, "A background task failed"));
  process.on("uncaughtException", (err) => {
    log.fatal({ err }, "Stopping after an unexpected error");
    process.exit(1);
  });
  const { services, close } = await openServices(config, log, access);
  try {
    const parts = await start(services);
    await stopped;
    await Promise.all(parts.map((stop) => stop()));
  } finally {
    await close();
  }
  log.info("Stopped");
}
