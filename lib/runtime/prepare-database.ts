import { claimOrCheckKey } from "@/lib/db/key-check";
import { migrate } from "@/lib/db/migrate";
import { reachDatabase } from "./reach-database";
import type { Services } from "./services";

/** Brings the database to where this release can use it, or throws with what to do. */
export async function prepareDatabase({ pool, cipher, log }: Services, patienceMs = 0): Promise<void> {
  await reachDatabase(pool, patienceMs);
  const migrations = await migrate(pool);
  if (migrations.length > 0) log.info({ migrations }, "Migrated the database");
  await claimOrCheckKey(pool, cipher);
}
