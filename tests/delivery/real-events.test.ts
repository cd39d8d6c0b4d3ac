import { createRequire } from "node:module";
import { Webhook } from "standardwebhooks";
import { Svix } from "svix";
import { expect, test } from "vitest";
import { API_KEY, startProductForTest } from "../support/product";
import { startReceiver } from "../support/receiver";

const EVENTS = createRequire(import.meta.url)("@octokit/webhooks-examples").flatMap(({ name, examples }) =>
  examples.map((payload) => ({ eventType: name, payload })),
);

test("the built product delivers GitHub's example events, sent through the Svix SDK, byte for byte and signed", async () => {
  expect(EVENTS).toHaveLength(329);
  const [product, receiver] = [await startProductForTest(), await startReceiver()];
  const svix = new Svix(API_KEY, { serverUrl: product.url });
  const app = await svix.application.create({ name: "Code host" });
  const endpoint = await svix.endpoint.create(app.id, { url: receiver.url });
  const verifier = new Webhook((await svix.endpoint.getSecret(app.id, endpoint.id)).key);

  const sent = new Map(
    await Promise.all(
      EVENTS.map(async (event) => [(await svix.message.create(app.id, event)).id, JSON.stringify(event.payload)]),
    ),
  );
  await expect.poll(async () => (await svix.endpoint.getStats(app.id, endpoint.id)).success).toBe(329);

  expect(receiver.requests).toHaveLength(329);
  for (const { body, headers } of receiver.requests) {
    verifier.verify(body, headers);
    expect(body.equals(Buffer.from(sent.get(headers["webhook-id"])))).toBe(true);
  }
  const first = await svix.messageAttempt.listByEndpoint(app.id, endpoint.id, { limit: 250 });
  const second = await svix.messageAttempt.listByEndpoint(app.id, endpoint.id, {
    limit: 250,
    iterator: first.iterator,
  });
  expect([...first.data, ...second.data].map(({ msgId, statusText }) => `${msgId} ${statusText}`).sort()).toEqual(
    [...sent.keys()].map((id) => `${id} success`).sort(),
  );
});
