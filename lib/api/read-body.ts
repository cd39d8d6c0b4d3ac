import type { IncomingMessage } from "node:http";
import { Readable } from "node:stream";
import type { ReadableStream } from "node:stream/web";
import type { Context } from "hono";
import { type ApiError, badRequest, tooLarge } from "@/lib/http/errors";
import type { Admission } from "./admission";

function bodyStream(http: Context): Readable | null {
  // Under `hookyard start` the socket's own stream is at hand, which spares building a web Request.
  const incoming: IncomingMessage | undefined = http.env?.incoming;
  if (incoming) return incoming;
  const { body } = http.req.raw;
  return body && Readable.fromWeb(body as ReadableStream);
}

function pastLimit(limit: number): ApiError {
  return tooLarge(`The request body is over this route's limit of ${limit} bytes.`);
}

/** Reads the body, and stops as soon as it is known to be too large. */
export async function readBody(http: Context, limit: number, admission: Admission): Promise<Buffer> {
  if (Number(http.req.header("content-length")) > limit) throw pastLimit(limit);
  const stream = bodyStream(http);
  if (stream === null) return Buffer.alloc(0);

  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    const onData = (chunk: Buffer): void => {
      size += chunk.length;
      const refusal = size > limit ? pastLimit(limit) : admission.hold(chunk.length);
      chunks.push(chunk);
      if (refusal === null) return;
      stream.off("data", onData).pause();
      chunks.length = 0;
      reject(refusal);
    };
    const onClose = (): void => {
      if (!stream.readableEnded) reject(badRequest("The connection closed before the body ended."));
    };
    if (stream.destroyed) return onClose();
    stream.on("data", onData).on("error", onClose).on("close", onClose);
    stream.on("end", () => resolve(chunks.length === 1 && chunks[0] ? chunks[0] : Buffer.concat(chunks, size)));
  });
}
