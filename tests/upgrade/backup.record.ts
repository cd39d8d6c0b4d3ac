import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { version } from "@/package.json";
import { startProductForTest } from "../support/product";
import { sendMessage, subscribe } from "../support/subscribe";

test("record a backup of this release, and what its API says about the data", async () => {
  const product = await startProductForTest({ env: { HOOKYARD_URL: "https://hooks.example.com" } });
  async function create(route: string, body: object) {
    const created = await product.api("POST", route, body);
    expect(created.status, JSON.stringify(created.body)).toBeLessThan(300);
    return created.body;
  }

  const { endpointId, expectDelivery } = await subscribe(product);
  await create("/event-type", {
    name: "order.paid",
    description: "Ünïcode 👩‍👩‍👧",
    schemas: { 1: { type: "object" } },
  });
  await create("/format", { name: "acme", signed: "{body}", headers: { "X-Acme-Signature": "{signatures}" } });
  await create("/app/default/secret", { name: "shared" });
  await create("/source", { slug: "billing", appId: "default", eventType: "order.paid", auth: { type: "bearer" } });
  const inbox = await create("/app/default/endpoint", { inbox: true });
  const { url } = (await product.api("GET", `/app/default/endpoint/${endpointId}`)).body;
  const paused = await create("/app/default/endpoint", {
    url: url.replace("//", "//user:password@"),
    paused: true,
    format: "acme",
    sharedSecret: "shared",
    eventTypes: ["order.*"],
    filter: { n: { $gt: 0 } },
    retrySchedule: [10, 60],
  });
  await product.api("PUT", `/app/default/endpoint/${paused.id}/headers`, { headers: { "X-Tenant": "one" } });
  await create(`/app/default/endpoint/${inbox.id}/secret/rotate`, {});
  const delivered = await expectDelivery();
  const attempts = `/app/default/attempt/msg/${delivered}`;
  await expect.poll(async () => (await product.api("GET", attempts)).body.data).toHaveLength(2);
  await sendMessage(product, { eventId: "later", deliverAt: new Date(Date.now() + 3_600_000).toISOString() });

  const routes = [
    ...["/app", "/event-type/order.paid", "/format/acme", "/source/billing", "/app/default/msg", attempts],
    ...[`/app/default/msg/${delivered}/endpoint`, "/app/default/secret/shared"],
    ...["", "/headers"].map((part) => `/app/default/endpoint/${paused.id}${part}`),
    ...["/secret", "/inbox"].map((part) => `/app/default/endpoint/${inbox.id}${part}`),
  ];
  const answers: Record<string, unknown> = {};
  for (const route of routes) {
    const { status, body } = await product.api("GET", route);
    expect(status, route).toBe(200);
    answers[route] = body;
  }

  const file = path.resolve(`tests/fixtures/backups/${version}.backup`);
  fs.mkdirSync(path.dirname(file), { recursive: true });
  const { rows } = JSON.parse((await product.run(["backup", file, "--force", "--json"])).stdout);
  fs.writeFileSync(`${file}.json`, `${JSON.stringify({ rows, answers }, null, 1)}\n`);
});
