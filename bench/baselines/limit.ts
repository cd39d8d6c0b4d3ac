import { createSender } from "./send";
import { jobOf, readTask } from "./task";

// What no sender on this machine can beat: signing and sending, with no queue and no log.
const CONCURRENCY = 128;
// Built beforehand and sent in turn, so that making payloads is not part of the time.
const DISTINCT_JOBS = 10_000;

const { backlog, secret } = readTask();
const send = createSender(secret);
const jobs = Array.from({ length: DISTINCT_JOBS }, (_, n) => jobOf(backlog, n));
let next = 0;

async function sendInTurn(): Promise<void> {
  while (next < backlog.deliveries) {
    const job = jobs[next++ % DISTINCT_JOBS];
    if (job) await send(job);
  }
}

await Promise.all(Array.from({ length: CONCURRENCY }, sendInTurn));
// The bench stops this process, and takes an earlier end for a crash.
setInterval(() => {}, 60_000);
