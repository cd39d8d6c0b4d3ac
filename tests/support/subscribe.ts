import { Webhook } from "standardwebhooks";
import { expect } from "vitest";
import type { Product } from "./product";
import { gate, startReceiver } from "./receiver";

export const ENDPOINT_SECRET = `whsec_${Buffer.alloc(24, "an endpoint's secret").toString("base64")}`;

/** Gives the product's default application an endpoint, whose receiver keeps the ids of validly signed requests. */
export async function subscribe(product: Product) {
  const received: string[] = [];
  let answer: number | Promise<number> = 200;
  const { url } = await startReceiver(({ body, headers }) => {
    new Webhook(ENDPOINT_SECRET).verify(body, headers);
    received.push(headers["webhook-id"]);
    return answer;
  });
  const created = await product.api("POST", "/app/default/endpoint", { url, secret: ENDPOINT_SECRET });
  expect(created).toMatchObject({ status: 201 });

  /** Keeps the receiver from answering until the returned function is called. */
  function hold() {
    const { opened, open } = gate();
    answer = opened;
    return () => open(200);
  }

  async function expectDelivery(through = product) {
    const id = await sendMessage(through);
    await expect.poll(() => received).toContain(id);
    return id;
  }

  return { endpointId: created.body.id as string, received, hold, expectDelivery };
}

export async function sendMessage(product: Product, more = {}): Promise<string> {
  const sent = await product.api("POST", "/app/default/msg", { eventType: "order.paid", payload: { n: 1 }, ...more });
  expect(sent).toMatchObject({ status: 202 });
  return sent.body.id;
}
