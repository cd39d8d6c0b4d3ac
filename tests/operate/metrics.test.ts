import fs from "node:fs";
import { expect, test } from "vitest";
import { query } from "../support/database";
import { type Product, startProductForTest } from "../support/product";
import { sendMessage, subscribe } from "../support/subscribe";

const TOKEN = "a-metrics-token";

const request = (product: Product, token: string) =>
  fetch(`${product.url}/metrics`, { headers: { authorization: `Bearer ${token}` } });

async function scrape(product: Product): Promise<Record<string, number>> {
  const samples = (await (await request(product, TOKEN)).text()).matchAll(/^hookyard_(\S+) (\S+)$/gm);
  return Object.fromEntries([...samples].map(([, name, value]) => [name, Number(value)]));
}

test("the metrics follow messages from the queue to their attempts, for whoever has the token", async () => {
  const env = { HOOKYARD_METRICS_TOKEN: TOKEN };
  const accepting = await startProductForTest({ env: { ...env, HOOKYARD_WORKER: "off" } });
  const url = accepting.env.DATABASE_URL as string;
  for (const token of ["", "wrong"]) expect((await request(accepting, token)).status).toBe(401);

  const { endpointId } = await subscribe(accepting);
  await sendMessage(accepting);
  await sendMessage(accepting);
  await sendMessage(accepting, { deliverAt: new Date(Date.now() + 3_600_000).toISOString() });
  await query(url, "UPDATE queue SET ready_at = ready_at - interval '10 minutes'");
  const waiting = await scrape(accepting);
  expect(waiting).toMatchObject({
    messages_accepted_total: 3,
    'backlog{state="due"}': 2,
    'backlog{state="scheduled"}': 1,
  });
  expect(waiting.oldest_due_seconds).toBeCloseTo(600, -2);

  const pause = (paused: boolean) => accepting.api("PATCH", `/app/default/endpoint/${endpointId}`, { paused });
  await pause(true);
  expect(await scrape(accepting)).toMatchObject({ 'backlog{state="held"}': 2, oldest_due_seconds: 0 });
  await pause(false);

  const delivering = await startProductForTest({ env: { ...env, DATABASE_URL: url } });
  await expect
    .poll(() => scrape(delivering))
    .toMatchObject({
      'attempts_total{outcome="success"}': 2,
      'attempts_total{outcome="timeout"}': 0,
      attempt_duration_seconds_count: 2,
      'backlog{state="due"}': 0,
      worker_last_seen_seconds: expect.closeTo(0, -2),
    });

  const served = new Set(Object.keys(waiting).map((name) => name.replace(/(_bucket|_sum|_count)?(\{.*)?$/, "")));
  const namedIn = (file: string) => new Set(fs.readFileSync(file, "utf8").match(/(?<=\bhookyard_)\w+/g));
  expect([...served]).toEqual(expect.arrayContaining([...namedIn("deploy/alerts.yaml")]));
  expect(namedIn("docs/operating.md")).toEqual(served);

  const name = new URL(url).pathname.slice(1);
  await query(url.replace(name, "postgres"), `DROP DATABASE ${name} WITH (FORCE)`);
  expect(await scrape(accepting)).toMatchObject({ database_up: 0, messages_accepted_total: 3 });
});

test("without a token there are no metrics", async () => {
  expect((await request(await startProductForTest(), "")).status).toBe(404);
});
