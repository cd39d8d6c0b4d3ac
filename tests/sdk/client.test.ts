import { createHmac } from "node:crypto";
import { describe, expect, it } from "vitest";
import { reservePort } from "../support/ports";
import { API_KEY } from "../support/product";
import { startReceiver } from "../support/receiver";
import { useProduct } from "../support/use-product";
import { usePackedSdk } from "./packed-sdk";

const installed = usePackedSdk();
const { product, api, newApp } = useProduct();

const connect = (options = {}) => new installed.sdk.Hookyard({ url: product.url, apiKey: API_KEY, ...options });
const originOf = ({ url }) => new URL(url).origin;

async function all(listing) {
  const items = [];
  for await (const item of listing) items.push(item);
  return items;
}

it("manages applications, event types and endpoints", async () => {
  const client = connect({ url: `${product.url}/api/v1/` });
  const app = await client.applications.create({ name: "Acme", uid: "acme" });
  expect(await client.applications.getOrCreate({ name: "Other", uid: "acme" })).toEqual(app);
  await client.applications.update("acme", { name: "Acme Ltd" });
  expect(await client.applications.get(app.id)).toMatchObject({ name: "Acme Ltd" });
  expect((await client.applications.list()).data.map(({ uid }) => uid)).toContain("acme");

  await client.eventTypes.create({ name: "job.done" });
  await client.eventTypes.update("job.done", { description: "Done." });
  expect(await client.eventTypes.get("job.done")).toMatchObject({ description: "Done." });
  expect(await all(client.eventTypes.list())).toMatchObject([{ name: "job.done" }]);

  const { id } = await client.endpoints.create("acme", { inbox: true, eventTypes: ["job.*"], headers: { "X-A": "1" } });
  await client.endpoints.update("acme", id, { paused: true });
  await client.endpoints.updateHeaders("acme", id, { "X-A": null, "X-B": "2" });
  expect(await client.endpoints.get("acme", id)).toMatchObject({ state: "paused", eventTypes: ["job.*"] });
  expect(await client.endpoints.getHeaders("acme", id)).toEqual({ headers: { "X-B": "2" }, sensitive: [] });
  await client.endpoints.delete("acme", id);
  expect(await all(client.endpoints.list("acme"))).toEqual([]);

  await client.applications.delete("acme");
  await expect(client.applications.get("acme")).rejects.toMatchObject({
    name: "HookyardError",
    status: 404,
    code: "not_found",
  });
});

it("sends a message, reads its attempts and redelivers it", async () => {
  const [client, app, receiver] = [connect(), await newApp(), await startReceiver()];
  const endpoint = await client.endpoints.create(app, { url: receiver.url });
  const rawPayload = '{"id": 12345678901234567890}';
  const message = await client.messages.create(app, { eventType: "a", eventId: "e1", rawPayload });
  await api.attempts(message);
  await client.messages.redeliver(app, "e1", endpoint.id);
  await api.attempts(message, 2);

  expect(receiver.requests.map(({ text }) => text)).toEqual([rawPayload, rawPayload]);
  expect(await client.messages.get(app, "e1")).toMatchObject({ id: message.id });
  const attempts = await all(client.attempts.listByMessage(app, message.id));
  expect(attempts).toMatchObject([{ triggerType: 1, responseStatusCode: 200 }, { triggerType: 0 }]);
  expect(await client.attempts.get(app, message.id, attempts[0].id)).toMatchObject({ endpointId: endpoint.id });
  expect(await all(client.attempts.listByEndpoint(app, endpoint.id, { statusCodeClass: 200 }))).toHaveLength(2);
  expect(await all(client.attempts.listByEndpoint(app, endpoint.id, { statusCodeClass: 500 }))).toEqual([]);
});

it("gives one page when awaited, and every page when iterated", async () => {
  const [client, app] = [connect(), await newApp()];
  const messages = Array.from({ length: 25 }, (_, n) => ({
    eventType: n % 5 === 0 ? "rare" : "common",
    payload: { n },
  }));
  const ids = (await client.messages.createBatch(app, messages)).map(({ id }) => id);

  const listing = client.messages.list(app, { limit: 10, order: "ascending" });
  expect(await listing).toMatchObject({ data: { length: 10 }, done: false });
  expect((await all(listing)).map(({ id }) => id)).toEqual(ids);
  expect(await all(client.messages.list(app, { limit: 2, eventTypes: ["rare"], after: new Date(0) }))).toHaveLength(5);
});

it("sends a one-off once for each idempotency key, with its headers", async () => {
  const [client, receiver] = [connect(), await startReceiver()];
  const webhook = { url: receiver.url, payload: { n: 1 }, headers: { "X-Token": "t" }, idempotencyKey: "once" };
  const { id } = await client.sendWebhook(webhook);
  expect(await client.sendWebhook(webhook)).toEqual({ id });
  await api.attempts({ appId: "one-off", id });

  const { key } = await client.request("GET", "/app/one-off/secret/default");
  expect(receiver.requests).toMatchObject([{ text: '{"n":1}', headers: { "x-token": "t" } }]);
  expect(installed.sdk.verify({ ...receiver.requests[0], secrets: key })).toEqual({ id });
  await expect(client.sendWebhook({ url: "example.com", payload: {} })).rejects.toMatchObject({ status: 400 });
});

it("rotates a secret by the endpoint's id, and verifies deliveries in short", async () => {
  const [client, app, receiver] = [connect(), await newApp(), await startReceiver()];
  const { id } = await client.endpoints.create(app, { url: receiver.url, format: "evertransit" });
  const old = await client.endpoints.getSecret(app, id);
  const { rotateSecret, verify } = client.webhooks;
  const secret = await rotateSecret(id, { gracePeriodSeconds: 0 });
  await client.messages.create(app, { eventType: "a", payload: { to: "Zoë" } });
  const [{ body, text, headers }] = await receiver.received();

  const base64 = headers["webhook-signature"];
  const hex = createHmac("sha256", secret).update(body).digest("hex");
  for (const signature of [base64, base64.slice("sha256=".length), hex, `sha256=${hex}`, hex.toUpperCase()]) {
    expect([verify(body, signature, secret), verify(text, signature, secret), verify(body, signature, old)]).toEqual([
      true,
      true,
      false,
    ]);
  }
  for (const signature of [undefined, null, "", "sha256=", hex.slice(2), "☃"])
    expect(verify(body, signature, secret)).toBe(false);
  expect(verify(body, createHmac("sha256", "").update(body).digest("hex"), "")).toBe(false);
});

describe("when a request fails", () => {
  it("retries under one idempotency key, so a lost answer makes no second message", async () => {
    const app = await newApp();
    const proxy = await startReceiver(async ({ path, headers, body }, response) => {
      const { status, text } = await api.call("POST", path, body, { "idempotency-key": headers["idempotency-key"] });
      if (proxy.requests.length === 1) response.destroy();
      return proxy.requests.length === 2 ? { status: 502, body: "<html>" } : { status, body: text };
    });
    const { id } = await connect({ url: originOf(proxy) }).messages.create(app, { eventType: "a", payload: {} });
    expect(proxy.requests).toHaveLength(3);
    expect(await all(connect().messages.list(app))).toMatchObject([{ id }]);
  });

  it.each([
    [422, 1],
    [501, 1],
    [302, 1],
    [429, 2],
    [503, 2],
  ])("a %i is tried %i times with one retry allowed", async (status, tries) => {
    const server = await startReceiver(() => ({ status, headers: { location: "/elsewhere" } }));
    await expect(connect({ url: originOf(server), retries: 1 }).applications.get("a")).rejects.toMatchObject({
      status,
    });
    expect(server.requests).toHaveLength(tries);
  });

  it("says which field is wrong, that nothing answers, or that the URL is not Hookyard's", async () => {
    await expect(connect().applications.create({ name: "" })).rejects.toMatchObject({
      message: expect.stringMatching(/^name: /),
      problems: [{ loc: ["body", "name"] }],
    });
    const nowhere = connect({ url: `http://127.0.0.1:${await reservePort()}`, retries: 0 });
    await expect(nowhere.applications.get("a")).rejects.toMatchObject({
      status: 0,
      message: expect.stringContaining("ECONNREFUSED"),
    });
    const website = await startReceiver(() => ({ status: 200, body: "<html>" }));
    await expect(connect({ url: originOf(website) }).applications.get("a")).rejects.toThrow("Check its URL");
  });

  it("keeps an id within its own segment of the path", async () => {
    const server = await startReceiver(() => 404);
    const client = connect({ url: originOf(server) });
    await client.endpoints.delete("a", "../x?y").catch(() => {});
    expect(server.requests[0].path).toBe("/api/v1/app/a/endpoint/..%2Fx%3Fy");
    for (const id of ["", "..", undefined]) expect(() => client.endpoints.delete("a", id)).toThrow("is not an id");
  });
});
