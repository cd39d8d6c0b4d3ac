import { createReceiver, type ReceiverOptions, type Webhook } from "./receive";

async function* chunksOf({ body }: Request): AsyncGenerator<Uint8Array> {
  const reader = body?.getReader();
  for (let next = await reader?.read(); next?.value; next = await reader?.read()) yield next.value;
}

/** A Fetch handler, as Next.js and Hono take them. An error from `handle` is thrown on, and the sender retries. */
export function fetchWebhook<Payload = unknown>(
  options: ReceiverOptions<Payload>,
  handle: (webhook: Webhook<Payload>, request: Request) => unknown,
): (request: Request) => Promise<Response> {
  const receive = createReceiver(options);
  return async (request) => {
    if (request.bodyUsed)
      throw new TypeError("The request's body has been read already. fetchWebhook needs its raw bytes.");
    const { status, text } = await receive({ headers: request.headers, chunks: chunksOf(request) }, (webhook) =>
      handle(webhook, request),
    );
    return new Response(text, { status });
  };
}
