import { createHmac, type KeyObject } from "node:crypto";
import type { Definition } from "./format";
import type { Template } from "./template";

export type SignedParts = (string | Uint8Array)[];

/** The signed text in pieces, so that the body is hashed where it lies and never decoded. */
export function signedParts(signed: Template, body: Uint8Array, valueFor: (name: string) => string): SignedParts {
  const parts: SignedParts = [];
  let text = signed.literals[0] ?? "";
  for (const [index, name] of signed.names.entries()) {
    const literal = signed.literals[index + 1] ?? "";
    if (name === "body") {
      parts.push(text, body);
      text = literal;
    } else {
      text += valueFor(name) + literal;
    }
  }
  parts.push(text);
  return parts;
}

export function joinParts(parts: SignedParts): Buffer {
  return Buffer.concat(parts.map((part) => (typeof part === "string" ? Buffer.from(part) : part)));
}

export function hmacOf(
  hash: string,
  key: KeyObject | Buffer,
  parts: SignedParts,
  encoding: Definition["encoding"],
): string {
  const hmac = createHmac(hash, key);
  for (const part of parts) if (part.length > 0) hmac.update(part);
  return hmac.digest(encoding);
}
