import fs from "node:fs";
import path from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { createCustomer } from "@/tests/support/customers";
import { inParallel } from "@/tests/support/flow";
import { EMBEDDED, startProduct } from "@/tests/support/product";
import { scaledSeconds, type Trial } from "../lab/lab";
import { cpuSeconds } from "../lab/usage";
import { CUSTOMERS } from "./accept";

// V8 shrinks its heap in the first half minute, which is part of starting.
const SETTLE_SECONDS = 30;
// Every chore but retention comes round once.
const SECONDS = 60;

/** Hookyard on its own embedded database, whose processes count too: how soon it is ready, and its cost at rest. */
export const idle: Trial = async (lab, defer) => {
  const dataDir = path.join(lab.dir, "idle");
  defer(() => fs.rmSync(dataDir, { recursive: true, force: true }));
  async function start() {
    const startedAt = performance.now();
    const server = await startProduct({ cwd: lab.dir, env: { ...EMBEDDED, HOOKYARD_DATA_DIR: dataDir } });
    defer(server.stop);
    return { ...server, seconds: (performance.now() - startedAt) / 1000 };
  }

  const first = await start();
  await inParallel(CUSTOMERS, 8, (n) => createCustomer(first, `customer-${n}`, { url: lab.receiver.urls.http }));
  await first.stop();
  const again = await start();
  await delay(scaledSeconds(lab, SETTLE_SECONDS));
  const before = cpuSeconds(again.pid);
  const durationMs = scaledSeconds(lab, SECONDS);
  await delay(durationMs);
  const percent = (100 * (cpuSeconds(again.pid) - before)) / (durationMs / 1000);
  return { percent, firstStart: first.seconds, restart: again.seconds };
};
