import fs from "node:fs";
import path from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import pg from "pg";
import { readPidFile } from "./postmaster";

// PostgreSQL's answer while it starts up or shuts down.
const CANNOT_CONNECT_NOW = "57P03";

/** Clears what a killed Hookyard or PostgreSQL left in `dir`. The caller holds the data directory's lock. */
export async function clearLeftovers(dir: string, urlFor: (port: number) => string): Promise<void> {
  for (let left = readPidFile(dir); left; left = readPidFile(dir)) {
    const state = await probe(urlFor(left.port));
    if (state === "gone") break;
    // It knows this cluster's password, so the id in the file is its own and not one that was used again.
    if (state === "up") interrupt(left.pid);
    await delay(100);
  }
  disownPidFile(path.join(dir, "postmaster.pid"));
  for (const name of fs.readdirSync(dir)) {
    if (name.startsWith(".s.PGSQL.")) fs.rmSync(path.join(dir, name), { force: true });
  }
}

async function probe(url: string): Promise<"up" | "busy" | "gone"> {
  try {
    const client = new pg.Client({ connectionString: url, connectionTimeoutMillis: 5_000 }).on("error", () => {});
    await client.connect().finally(() => client.end());
    return "up";
  } catch (error) {
    return (error as pg.DatabaseError).code === CANNOT_CONNECT_NOW ? "busy" : "gone";
  }
}

function interrupt(pid: number): void {
  try {
    process.kill(pid, "SIGINT");
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ESRCH") throw error;
  }
}

/**
 * PostgreSQL refuses to start while any process has the id in this file, unless that is its own parent.
 * Deleting the file would also drop its check that no old process still holds the shared memory.
 */
function disownPidFile(file: string): void {
  try {
    const contents = fs.readFileSync(file, "utf8");
    fs.writeFileSync(file, contents.replace(/^.*/, `${process.pid}`), { flag: "r+" });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ENOENT") throw error;
  }
}
