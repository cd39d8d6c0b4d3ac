import { layoutOf } from "../../lib/signing/layout";
import { parseJson, type RequestHeaders } from "../../lib/signing/read-request";
import { definitionOf, VerificationError, type VerifyOptions, verify } from "./verify";

/** Remembers the ids that were handled. A `Set` will do for one process; use your database for more. */
export type SeenStore = { has(id: string): boolean | Promise<boolean>; add(id: string): unknown };

export type Webhook<Payload = unknown> = {
  id: string | null;
  /** The parsed body, with the format's envelope if it has one. */
  payload: Payload;
  /** The bytes that were verified, for numbers that JSON.parse would round. */
  body: Uint8Array;
};

export type ReceiverOptions<Payload = unknown> = Omit<VerifyOptions, "body" | "headers"> & {
  /** Without one, duplicates reach the handler. */
  store?: SeenStore;
  /** Picks the id from the payload, for a format that carries none. */
  idOf?: (payload: Payload) => string;
  /** 2 MiB by default. */
  maxBodyBytes?: number;
};

export type Reply = { status: number; text: string };
type Incoming = { headers: RequestHeaders; chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array> };

// Hookyard's default limit on a payload, with ample room for an envelope.
const DEFAULT_MAX_BODY_BYTES = 2 * 1024 * 1024;

async function readUpTo(limit: number, chunks: Incoming["chunks"]): Promise<Uint8Array | null> {
  const read: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    if (size > limit) return null;
    read.push(chunk);
  }
  return Buffer.concat(read);
}

/** What both helpers do. An id is stored only after its handler succeeds, so a failure or a crash loses no message. */
export function createReceiver<Payload>(
  options: ReceiverOptions<Payload>,
): (request: Incoming, handle: (webhook: Webhook<Payload>) => unknown) => Promise<Reply> {
  const { store, idOf, maxBodyBytes = DEFAULT_MAX_BODY_BYTES, ...verifying } = options;
  const { identity } = layoutOf(definitionOf(options.format));
  if (store && !idOf && !identity)
    throw new TypeError("This format carries no id. To drop duplicates, pass idOf as well.");
  const inProgress = new Set<string>();

  return async ({ headers, chunks }, handle) => {
    const body = await readUpTo(maxBodyBytes, chunks);
    if (!body) return { status: 413, text: `The body is over ${maxBodyBytes} bytes.` };
    let carriedId: string | null;
    try {
      carriedId = verify({ ...verifying, headers, body }).id;
    } catch (error) {
      // 401 is what makes Hookyard try its other secret during a rotation.
      if (error instanceof VerificationError) return { status: 401, text: error.message };
      throw error;
    }
    const payload = parseJson(body) as Payload | undefined;
    if (payload === undefined) return { status: 400, text: "The body is not JSON." };

    const id = idOf ? idOf(payload) : carriedId;
    if (!store || !id) {
      await handle({ id, payload, body });
      return { status: 200, text: "Accepted." };
    }
    // Not a success, since the first may yet fail, and not a 4xx, which some formats never retry.
    if (inProgress.has(id)) return { status: 503, text: "This message is being handled already." };
    inProgress.add(id);
    try {
      if (await store.has(id)) return { status: 200, text: "Already handled." };
      await handle({ id, payload, body });
      await store.add(id);
      return { status: 200, text: "Accepted." };
    } finally {
      inProgress.delete(id);
    }
  };
}
