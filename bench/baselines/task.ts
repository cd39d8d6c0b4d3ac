import { newId } from "@/lib/db/ids";
import { type Backlog, endpointOf, payloadOf } from "../workload";

/** What the bench asks of a baseline's process, as JSON in its one argument. */
export type Task = {
  /** `seed` queues the backlog and ends, `drain` works it off, and `serve` takes messages over HTTP. */
  mode: "seed" | "drain" | "serve";
  backlog: Backlog;
  secret: string;
  apiKey: string;
  databaseUrl: string;
  /** Redis's for BullMQ; otherwise the one to serve on. */
  port?: number;
  /** Whether each job inserts its own attempt row, rather than sharing an insert with its neighbours. */
  insertEach?: boolean;
};

export type Job = { id: string; url: string; body: string };

const SEED_CHUNK = 1000;

export function readTask(): Task {
  return JSON.parse(process.argv[2] ?? "");
}

export function jobOf(backlog: Backlog, n: number): Job {
  return { id: newId("msg"), url: `${backlog.url}/${endpointOf(backlog, n)}`, body: payloadOf(backlog.payloads, n) };
}

export async function seed(backlog: Backlog, add: (jobs: Job[]) => Promise<unknown>): Promise<void> {
  for (let first = 0; first < backlog.deliveries; first += SEED_CHUNK) {
    const length = Math.min(SEED_CHUNK, backlog.deliveries - first);
    await add(Array.from({ length }, (_, n) => jobOf(backlog, first + n)));
  }
}
