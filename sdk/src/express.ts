import { createReceiver, type ReceiverOptions, type Webhook } from "./receive";

// Only what is used of Express's types, so that the SDK needs none of them installed.
type NodeRequest = {
  headers: Record<string, string | string[] | undefined>;
  readableEnded: boolean;
  iterator(options: { destroyOnReturn: boolean }): AsyncIterable<Uint8Array>;
  body?: unknown;
  rawBody?: unknown;
};
type NodeResponse = { writeHead(status: number, headers: Record<string, string>): { end(text: string): unknown } };

const ALREADY_PARSED = "A body parser has taken the raw body. Mount expressWebhook before express.json().";

/** An Express route handler. An error from `handle` goes to `next`, and the sender retries. */
export function expressWebhook<Payload = unknown, Incoming extends NodeRequest = NodeRequest>(
  options: ReceiverOptions<Payload>,
  handle: (webhook: Webhook<Payload>, request: Incoming) => unknown,
): (request: Incoming, response: NodeResponse, next: (error: unknown) => void) => void {
  const receive = createReceiver(options);
  return (request, response, next) => {
    // express.raw() leaves the bytes in body; NestJS and Cloud Functions leave them in rawBody.
    const kept = [request.rawBody, request.body].find((body) => body instanceof Uint8Array);
    if (!kept && request.readableEnded) return next(new TypeError(ALREADY_PARSED));
    const chunks = kept ? [kept] : request.iterator({ destroyOnReturn: false });
    receive({ headers: request.headers, chunks }, (webhook) => handle(webhook, request))
      .then(({ status, text }) => {
        // The rest of a body that is too large stays unread, so its connection cannot be used again.
        response
          .writeHead(status, { "content-type": "text/plain", ...(status === 413 && { connection: "close" }) })
          .end(text);
      })
      .catch(next);
  };
}
