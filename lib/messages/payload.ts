import { z } from "zod";
import { invalid } from "@/lib/http/errors";
import { childSpans, memberSpan, valueSpan } from "@/lib/http/json-spans";
import { describeSyntaxError, MAX_PAYLOAD_DEPTH } from "@/lib/http/parse-json";
import { RawJson } from "@/lib/http/raw-json";
import type { Config } from "@/lib/runtime/config";

// Room for the fields around the largest payload.
const WRAPPING_BYTES = 64 * 1024;
const TOO_DEEP = `The limit for a payload is ${MAX_PAYLOAD_DEPTH} levels of nesting.`;

type Location = (string | number)[];

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

export const maxMessageBodyBytes = (config: Config): number => config.maxPayloadBytes + WRAPPING_BYTES;

/** Takes what `keepPayloadBytes` made. To a client it is any JSON object or array. */
export const payloadField = z
  .unknown()
  .transform((payload, context) => {
    if (payload instanceof RawJson) return payload;
    context.addIssue(
      payload === undefined
        ? "This field is required."
        : "The payload must be a JSON object or array, not a string of one.",
    );
    return z.NEVER;
  })
  .meta({ type: "object", description: "Kept and delivered byte for byte." });

function fromText(text: unknown, loc: Location): RawJson {
  if (typeof text !== "string" || /\p{Surrogate}/u.test(text))
    throw invalid(loc, "Give the payload as JSON text in well-formed Unicode.");
  const bytes = Buffer.from(text);
  if (valueSpan(bytes).depth > MAX_PAYLOAD_DEPTH) throw invalid(loc, TOO_DEEP);
  try {
    return new RawJson(bytes, JSON.parse(text));
  } catch {
    throw invalid(loc, `This is not JSON: ${describeSyntaxError(text)}.`);
  }
}

/** Swaps a parsed message's `payload` for the bytes that it was written with. */
export function keepPayloadBytes(message: unknown, bytes: Buffer, start = 0, at: Location = []): void {
  if (!isRecord(message)) return;
  const { payload, transformationsParams: params } = message;
  if (isRecord(params) && params.rawPayload !== undefined && params.rawPayload !== null) {
    message.payload = fromText(params.rawPayload, [...at, "transformationsParams", "rawPayload"]);
    return;
  }
  const span = typeof payload === "object" && payload !== null ? memberSpan(bytes, "payload", start) : undefined;
  if (span === undefined) return;
  if (span.depth > MAX_PAYLOAD_DEPTH) throw invalid([...at, "payload"], TOO_DEEP);
  message.payload = new RawJson(bytes.subarray(span.start, span.end), payload);
}

export function keepBatchPayloadBytes(batch: unknown, bytes: Buffer): void {
  const messages = isRecord(batch) && batch.messages;
  const list = Array.isArray(messages) && memberSpan(bytes, "messages");
  if (!list) return;
  for (const [index, { start }] of childSpans(bytes, list.start).entries()) {
    keepPayloadBytes(messages[index], bytes, start, ["messages", index]);
  }
}
