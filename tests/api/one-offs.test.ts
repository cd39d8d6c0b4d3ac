import { Webhook } from "standardwebhooks";
import { expect, test } from "vitest";
import { useHookyard } from "../support/hookyard";
import { startReceiver } from "../support/receiver";

const { hookyard, api } = useHookyard({
  env: { HOOKYARD_DEFAULT_HEADERS: '{"X-Team-Token":"for-our-own-endpoints"}' },
});

const post = (fields, headers?) =>
  api.call("POST", "/notifications/webhook", { payload: { n: 1 }, ...fields }, headers);
const send = async (fields) => api.ok("GET", `/app/one-off/msg/${(await post(fields)).body.id}`);

test("a one-off is signed, carries the caller's headers and not the team's, and can be redelivered", async () => {
  const receiver = await startReceiver();
  const message = await send({ url: `${receiver.url}?job=7`, headers: { "X-Webhook-Secret": "callers-own-secret" } });
  const [attempt] = await api.attempts(message);
  const [{ path, headers, text }] = receiver.requests;
  const { key } = await api.ok("GET", "/app/one-off/secret/default");
  expect(new Webhook(key).verify(text, headers)).toEqual({ n: 1 });
  expect([path, headers["x-webhook-secret"], headers["x-team-token"]]).toEqual([
    "/hook?job=7",
    "callers-own-secret",
    undefined,
  ]);
  expect(attempt).toMatchObject({ url: `${receiver.url}?job=7`, requestHeaders: { "x-webhook-secret": "****" } });
  expect(JSON.stringify(await hookyard.sql("SELECT * FROM message"))).not.toContain("callers-own");

  await api.ok("POST", `/app/one-off/msg/${message.id}/endpoint/${attempt.endpointId}/resend`);
  expect((await receiver.received(2))[1].path).toBe("/hook?job=7");
  for (const list of ["/endpoint", "/app/one-off/endpoint"]) expect((await api.ok("GET", list)).data).toEqual([]);
  expect((await api.ok("GET", "/app")).data).toMatchObject([{ uid: "default" }]);
});

test.each([
  [404, "fail"],
  [410, "fail"],
  [408, "pending"],
  [429, "pending"],
  [500, "pending"],
])("a %i leaves it at %s, and its origin enabled", async (status, statusText) => {
  const message = await send({ url: (await startReceiver(() => status)).url });
  await api.attempts(message);
  expect(await api.deliveries(message)).toMatchObject([{ statusText, disabled: false }]);
});

test("idempotencyKey acts as the header does", async () => {
  const { url } = await startReceiver();
  const answers = await Promise.all([
    post({ url, idempotencyKey: "k" }),
    post({ url, idempotencyKey: "k" }),
    post({ url }, { "idempotency-key": "k" }),
  ]);
  const { data } = await api.ok("GET", "/app/one-off/msg");
  expect(answers.map(({ body }) => body.id)).toEqual([data[0].id, data[0].id, data[0].id]);
  expect(data).toHaveLength(1);
});

test("the reserved application takes no endpoints, ordinary messages or changes", async () => {
  expect((await api.call("POST", "/app/one-off/endpoint", { url: "https://example.com/" })).status).toBe(403);
  expect((await api.call("POST", "/app/one-off/msg", { eventType: "a", payload: {} })).status).toBe(403);
  expect((await api.call("DELETE", "/app/one-off")).status).toBe(403);
  expect((await api.call("DELETE", "/app/one-off/secret/default")).status).toBe(409);
});

test("an example sent to an origin's hidden endpoint carries no default header either", async () => {
  const receiver = await startReceiver();
  const [{ endpointId }] = await api.attempts(await send({ url: receiver.url }));
  await api.ok("POST", `/app/one-off/endpoint/${endpointId}/send-example`, { eventType: "a" });
  const [first, example] = await receiver.received(2);
  expect(Object.keys(example.headers)).toEqual(Object.keys(first.headers));
});
