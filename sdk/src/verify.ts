import { createHmac } from "node:crypto";
import { type Definition, FORMAT_DEFAULTS } from "../../lib/signing/format";
import { PRESETS, type PresetName } from "../../lib/signing/presets";
import type { RequestHeaders } from "../../lib/signing/read-request";
import { equalInConstantTime, type RefusalReason, verifyRequest } from "../../lib/signing/verify";

/** A preset's name, or a definition as the API returns it. */
export type FormatChoice = PresetName | (Partial<Definition> & Pick<Definition, "headers">);

export type VerifyOptions = {
  /** The bytes that arrived, before any JSON parser. */
  body: string | Uint8Array | ArrayBuffer;
  headers: RequestHeaders;
  /** Give two while you rotate; one that is not set is skipped. For Ed25519, the `whpk_` public keys. */
  secrets: string | readonly (string | undefined)[];
  /** `standard` by default. */
  format?: FormatChoice;
  /** Your endpoint's URL, for a format that signs it. */
  url?: string;
  /** How far off a signed timestamp may be. 300 by default. */
  toleranceSeconds?: number;
};

export class VerificationError extends Error {
  override readonly name = "VerificationError";

  constructor(
    message: string,
    readonly reason: RefusalReason,
  ) {
    super(message);
  }
}

export function definitionOf(format: FormatChoice = "standard"): Definition {
  if (typeof format !== "string") return { ...FORMAT_DEFAULTS, ...format };
  const preset = PRESETS.get(format);
  if (!preset) throw new TypeError(`${format} is not a preset. For a custom format, pass its definition.`);
  return preset;
}

function bytesOf(body: VerifyOptions["body"]): Uint8Array {
  if (typeof body === "string") return Buffer.from(body);
  if (ArrayBuffer.isView(body)) return body;
  if (body instanceof ArrayBuffer) return new Uint8Array(body);
  throw new TypeError(
    "The body must be the raw text or bytes. A parsed body no longer has the bytes that were signed.",
  );
}

/** Returns the id by which to drop duplicates, if the format carries one. Throws a VerificationError that says why not. */
export function verify({ body, secrets, format, ...request }: VerifyOptions): { id: string | null } {
  const given = [secrets].flat().filter((secret) => typeof secret === "string");
  const verdict = verifyRequest({ ...request, format: definitionOf(format), body: bytesOf(body), secrets: given });
  if (!verdict.ok) throw new VerificationError(verdict.message, verdict.reason);
  return { id: verdict.id };
}

/** HMAC-SHA256 of the body under a text key, in hex or base64, with or without `sha256=`. */
export function verifyBodySignature(
  rawBody: VerifyOptions["body"],
  signature: string | string[] | null | undefined,
  secret: string | undefined,
): boolean {
  const key = secret?.trim();
  if (typeof signature !== "string" || !key) return false;
  const mac = createHmac("sha256", key).update(bytesOf(rawBody)).digest();
  const given = signature.trim().replace(/^sha256=/, "");
  return (
    equalInConstantTime(given.toLowerCase(), mac.toString("hex")) || equalInConstantTime(given, mac.toString("base64"))
  );
}
