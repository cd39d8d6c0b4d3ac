export const ALGORITHMS = ["hmac-sha256", "hmac-sha512", "hmac-sha1", "ed25519", "none"] as const;
export const KEY_KINDS = ["text", "base64", "hex"] as const;
export const ENCODINGS = ["hex", "base64", "base64url"] as const;
export const TIMESTAMP_UNITS = ["seconds", "milliseconds", "iso"] as const;
export const BODY_MODES = ["exact", "normalized"] as const;

export type Json = string | number | boolean | null | Json[] | { [key: string]: Json };

/** How a request looks on the wire. docs/formats.md describes each field. */
export type Format = {
  name: string;
  algorithm: (typeof ALGORITHMS)[number];
  key: (typeof KEY_KINDS)[number];
  signed: string;
  encoding: (typeof ENCODINGS)[number];
  signature: string;
  separator: string | null;
  timestamp: (typeof TIMESTAMP_UNITS)[number];
  headers: Record<string, string>;
  envelope: { [key: string]: Json } | null;
  body: (typeof BODY_MODES)[number];
  retrySchedule?: number[] | null;
  retryOn4xx?: boolean | null;
  timeoutSeconds?: number | null;
};

/** A format without its name: all that signing and verifying need. */
export type Definition = Omit<Format, "name">;

export const FORMAT_DEFAULTS = {
  algorithm: "hmac-sha256",
  key: "text",
  signed: "{body}",
  encoding: "hex",
  signature: "{digest}",
  separator: null,
  timestamp: "seconds",
  envelope: null,
  body: "exact",
} as const satisfies Partial<Format>;

export const HMAC_HASHES = { "hmac-sha256": "sha256", "hmac-sha512": "sha512", "hmac-sha1": "sha1" } as const;

/** The window that Standard Webhooks and Stripe give a signed timestamp. */
export const TOLERANCE_SECONDS = 300;

export function sendsSecret(format: Definition): boolean {
  return Object.values(format.headers).some((template) => template.includes("{secret}"));
}

/** True when one request serves every valid secret. Otherwise the sender must pick a secret for each request. */
export function signsWithEverySecret(format: Definition): boolean {
  return format.separator !== null && format.algorithm !== "none" && !sendsSecret(format);
}

/** False for a format that has neither a signature nor a secret: its receiver has nothing to check. */
export function isVerifiable(format: Definition): boolean {
  return format.algorithm !== "none" || sendsSecret(format);
}
