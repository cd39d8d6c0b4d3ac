import { setTimeout as delay } from "node:timers/promises";

/** For scripts, what `expect.poll` is for tests. */
export async function until(what: string, check: () => boolean | Promise<boolean>, timeoutMs = 60_000, everyMs = 20) {
  const deadline = performance.now() + timeoutMs;
  while (!(await check())) {
    if (performance.now() > deadline) throw new Error(`Waited ${timeoutMs / 1000} s in vain for ${what}.`);
    await delay(everyMs);
  }
}

/** Runs `task` for 0 to `count - 1` in order, `width` at a time. */
export async function inParallel(count: number, width: number, task: (n: number) => Promise<unknown>) {
  let next = 0;
  const lane = async () => {
    while (next < count) await task(next++);
  };
  await Promise.all(Array.from({ length: width }, lane));
}
