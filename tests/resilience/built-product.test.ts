import fs from "node:fs";
import http from "node:http";
import https from "node:https";
import path from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { createAuthority } from "../support/certificates";
import { call, createCustomer } from "../support/customers";
import { createTestDatabase, query } from "../support/database";
import { startEgressProxy } from "../support/egress-proxy";
import { listen } from "../support/listen";
import type { Env } from "../support/process";
import { API_KEY, type Product, startProductForTest } from "../support/product";
import { startRelay } from "../support/relay";
import { scratchDir } from "../support/scratch-dir";

const MESSAGE = { eventType: "order.paid", payload: { total: 1 } };

const start = (env: Env = {}) => startProductForTest({ env });

/** Records each request as its path and message id. It holds its answers back while `hang` is set. */
async function receive(server: http.Server = http.createServer()) {
  const state = { hang: false, requests: [] as { path?: string; id: unknown }[] };
  server.on("request", (request, response) => {
    state.requests.push({ path: request.url, id: request.headers["webhook-id"] });
    if (!state.hang) response.end();
  });
  const { port, close } = await listen(server);
  onTestFinished(close);
  return Object.assign(state, { port, url: `http://127.0.0.1:${port}` });
}

const send = async (product: Product, app = "acme") => (await call(product, "POST", `/app/${app}/msg`, MESSAGE)).id;
const attemptsOf = async (product: Product, id: string, app = "acme") =>
  (await call(product, "GET", `/app/${app}/attempt/msg/${id}`)).data;

it("answers 503 with Retry-After while the database is away, and then resumes by itself", async () => {
  const database = await createTestDatabase();
  const relay = await startRelay(database.url);
  onTestFinished(relay.close);
  const [product, receiver] = await Promise.all([start({ DATABASE_URL: relay.url }), receive()]);
  await createCustomer(product, "acme", { url: receiver.url, paused: true });
  const waiting = await send(product);

  relay.pointAt(null);
  for (const route of ["/app/acme/msg", "/app/acme/msg/batch", "/app", "/app/acme/msg"]) {
    const response = await fetch(`${product.url}/api/v1${route}`, {
      method: "POST",
      headers: { authorization: `Bearer ${API_KEY}` },
      body: JSON.stringify({ ...MESSAGE, messages: [MESSAGE], name: "Other" }),
    });
    expect([response.status, response.headers.get("retry-after")]).toEqual([503, expect.stringMatching(/^\d+$/)]);
    expect(await response.json()).toEqual({ code: expect.any(String), detail: expect.stringContaining("database") });
  }
  expect((await product.api("GET", "/health")).status).toBe(503);

  relay.pointAt(Number(new URL(database.url).port));
  await expect.poll(async () => (await product.api("GET", "/health")).status).toBe(204);
  await call(product, "PATCH", "/app/acme/endpoint/acme", { paused: false });
  const later = await send(product);
  await expect.poll(() => receiver.requests.map(({ id }) => id).sort()).toEqual([waiting, later]);
  expect(await query(database.url, "SELECT id FROM message ORDER BY id")).toEqual([{ id: waiting }, { id: later }]);
});

it("sends again what was in flight at a kill -9, and leaves nothing as sending", async () => {
  const [first, receiver] = await Promise.all([start(), receive()]);
  receiver.hang = true;
  await createCustomer(first, "acme", { url: receiver.url, timeoutSeconds: 60 });
  const ids = [await send(first), await send(first)];
  await expect.poll(() => receiver.requests.length).toBe(2);
  const statuses = (product: Product) =>
    call(product, "GET", "/app/acme/endpoint/acme/msg").then(({ data }) => data.map((each) => each.statusText));
  expect(await statuses(first)).toEqual(["sending", "sending"]);

  await first.kill();
  receiver.hang = false;
  // Three quarters of the promised minute pass, which leaves the rest for starting and polling.
  await query(`${first.env.DATABASE_URL}`, "UPDATE queue SET due_at = due_at - interval '45 seconds'");
  const second = await start(first.env);
  await expect.poll(() => statuses(second), { timeout: 15_000 }).toEqual(["success", "success"]);
  expect(receiver.requests.map(({ id }) => id).sort()).toEqual([...ids, ...ids].sort());
});

it("applies a new endpoint, a changed one and a revoked key on another node", async () => {
  const [changer, receiver] = await Promise.all([start({ HOOKYARD_WORKER: "off" }), receive()]);
  const other = await start({ DATABASE_URL: changer.env.DATABASE_URL });
  async function pathsReached(count: number) {
    const id = await send(other);
    await expect.poll(async () => (await attemptsOf(other, id)).length).toBe(count);
    return receiver.requests.flatMap((request) => (request.id === id ? [request.path] : [])).sort();
  }
  await createCustomer(changer, "acme", { url: `${receiver.url}/old` });
  expect(await pathsReached(1)).toEqual(["/old"]);
  await call(changer, "PATCH", "/app/acme/endpoint/acme", { url: `${receiver.url}/new` });
  expect(await pathsReached(1)).toEqual(["/new"]);
  await call(changer, "POST", "/app/acme/endpoint", { url: `${receiver.url}/second` });
  expect(await pathsReached(2)).toEqual(["/new", "/second"]);

  await query(`${other.env.DATABASE_URL}`, "UPDATE api_key SET revoked_at = now()");
  const revokedAt = performance.now();
  // Timed by when a request started, so that a slow machine cannot fail this.
  let lastAdmittedAt = revokedAt;
  await expect
    .poll(async () => {
      const startedAt = performance.now();
      const { status } = await other.api("POST", "/app/acme/msg", MESSAGE);
      if (status === 202) lastAdmittedAt = startedAt;
      return status;
    })
    .toBe(401);
  expect(lastAdmittedAt - revokedAt).toBeLessThan(1000);
});

it("trusts NODE_EXTRA_CA_CERTS, and goes through HTTPS_PROXY except for NO_PROXY", async () => {
  const authority = await createAuthority();
  const caFile = path.join(scratchDir(), "ca.pem");
  fs.writeFileSync(caFile, authority.cert);
  const receiver = await receive(https.createServer(await authority.issue(["localhost", "127.0.0.1"])));
  const proxy = await startEgressProxy(receiver.port);
  onTestFinished(proxy.close);
  const [wary, trusting] = await Promise.all([
    start(),
    start({ NODE_EXTRA_CA_CERTS: caFile, HTTPS_PROXY: proxy.url, NO_PROXY: "127.0.0.1" }),
  ]);
  async function firstAttempt(product: Product, host: string) {
    await createCustomer(product, host, { url: `https://${host}:${receiver.port}`, retrySchedule: [] });
    const id = await send(product, host);
    await expect.poll(() => attemptsOf(product, id, host)).toHaveLength(1);
    return (await attemptsOf(product, id, host))[0];
  }

  const refused = await firstAttempt(wary, "127.0.0.1");
  expect(refused.responseStatusCode).toBe(0);
  expect(JSON.stringify(refused)).toContain("is not trusted");
  expect(await firstAttempt(trusting, "127.0.0.1")).toMatchObject({ responseStatusCode: 200 });
  expect(proxy.requests).toEqual([]);
  expect(await firstAttempt(trusting, "localhost")).toMatchObject({ responseStatusCode: 200 });
  expect(proxy.requests).toEqual([{ method: "CONNECT", target: `localhost:${receiver.port}` }]);
});
