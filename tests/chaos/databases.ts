import path from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { clusterDir } from "@/lib/db/embedded/cluster";
import { readPidFile } from "@/lib/db/embedded/postmaster";
import { startEmbeddedPostgres } from "@/lib/db/embedded/server";
import type { Defer } from "../support/cleanup";
import { query } from "../support/database";
import { until } from "../support/flow";
import { startRelay } from "../support/relay";
import { createPrimary, createStandby } from "../support/system-postgres";

/** A database, and the one disaster that a run does to it. `strike` resolves once it takes writes again. */
export type Database = { url: string; fault: string; strike(): Promise<void> };

// Long enough that every process meets each stage of an outage.
const OUTAGE_MS = 1_500;

export async function embeddedDatabase(dir: string, defer: Defer): Promise<Database> {
  const dataDir = path.join(dir, "embedded");
  const { url, stop } = await startEmbeddedPostgres({ dataDir });
  defer(stop);
  const postmaster = () => readPidFile(clusterDir(dataDir));
  return {
    url,
    fault: "a crash of PostgreSQL",
    async strike() {
      const pid = postmaster()?.pid;
      if (!pid) throw new Error("The embedded database is not running.");
      // SIGQUIT ends all its processes at once, with no checkpoint. Its supervisor starts it again.
      process.kill(pid, "SIGQUIT");
      await until("PostgreSQL to recover", () => postmaster()?.pid !== pid && postmaster()?.ready === true);
    },
  };
}

export async function systemDatabase(dir: string, defer: Defer): Promise<Database> {
  const primary = await createPrimary(dir, [], defer);
  return {
    url: primary.url,
    fault: "a crash of PostgreSQL",
    async strike() {
      await primary.crash();
      await delay(OUTAGE_MS);
      await primary.start();
    },
  };
}

export async function replicatedDatabase(dir: string, defer: Defer): Promise<Database> {
  const primary = await createPrimary(dir, ["synchronous_standby_names=*"], defer);
  const standby = await createStandby(dir, primary, defer);
  await until("the standby to be synchronous", async () => {
    return (await query(primary.url, "SELECT FROM pg_stat_replication WHERE sync_state = 'sync'")).length > 0;
  });
  const address = await startRelay(primary.url);
  defer(address.close);
  return {
    url: address.url,
    fault: "a crash of the primary and the standby's promotion",
    async strike() {
      await primary.crash();
      await delay(OUTAGE_MS);
      // The address moves first, as it can in a real failover, so Hookyard also meets a read-only server.
      address.pointAt(standby.port);
      await delay(OUTAGE_MS);
      await query(standby.url, "SELECT pg_promote()");
    },
  };
}
