import { createServer } from "node:http";
import { expect, onTestFinished } from "vitest";
import { listen } from "./listen";

/**
 * A real HTTP receiver that lives as long as the test. `answer(request, response)` returns a status, or
 * `{status, headers, body}`, or a promise of either. Assign `receiver.answer` to change it.
 */
export async function startReceiver(answer: (request, response) => unknown = () => 200) {
  const requests = [];
  const open = { now: 0, most: 0 };
  const server = createServer(async (incoming, response) => {
    const body = Buffer.concat(await incoming.toArray().catch(() => []));
    const request = { path: incoming.url, headers: incoming.headers, body, text: body.toString(), at: Date.now() };
    requests.push(request);
    open.most = Math.max(open.most, ++open.now);
    const given = await receiver.answer(request, response);
    open.now--;
    const reply = typeof given === "number" ? { status: given } : given;
    response.writeHead(reply.status, reply.headers).end(reply.body);
  });
  const listening = await listen(server);
  onTestFinished(() => listening.close());

  const receiver = {
    url: `http://127.0.0.1:${listening.port}/hook`,
    answer,
    requests,
    open,
    close: listening.close,
    /** Waits until at least `count` requests have come. */
    async received(count = 1) {
      await expect.poll(() => requests.length, { interval: 10 }).toBeGreaterThanOrEqual(count);
      return requests;
    },
  };
  return receiver;
}

/** A promise that the test resolves, to hold a receiver's answer back. */
export function gate<Value = number>() {
  let open: (value: Value) => void;
  const opened = new Promise<Value>((resolve) => {
    open = resolve;
  });
  onTestFinished(() => open(200 as Value));
  return { opened, open };
}
