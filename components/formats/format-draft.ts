import { fieldError } from "@/components/api/request-error";
import type { BodyOf, ItemOf } from "@/components/api/types";
import { fromRetryDraft, type RetryDraft, toRetryDraft } from "@/components/endpoints/retry-fields";
import { jsonObjectOf, jsonTextOf } from "@/components/ui/json-field";
import { type Definition, FORMAT_DEFAULTS } from "@/lib/signing/format";

export type Format = ItemOf<"/format">;
export type DefinitionIn = BodyOf<"put", "/format/{name}">;

/** A definition as typed. */
export type FormatDraft = Pick<
  Definition,
  "algorithm" | "key" | "signed" | "encoding" | "signature" | "timestamp" | "body"
> &
  Record<"separator" | "headers" | "envelope", string> &
  RetryDraft;

/** Where a new format starts: the common shape that also protects against replay. */
export const STARTING_POINT: Definition = {
  ...FORMAT_DEFAULTS,
  signed: "{timestamp}.{body}",
  signature: "sha256={digest}",
  headers: { "X-Signature": "{signatures}", "X-Timestamp": "{timestamp}" },
};

export function toFormatDraft(definition: Definition): FormatDraft {
  const { algorithm, key, signed, encoding, signature, timestamp, body } = definition;
  const headerLines = Object.entries(definition.headers).map(([name, template]) => `${name}: ${template}`);
  return {
    ...{ algorithm, key, signed, encoding, signature, timestamp, body },
    ...toRetryDraft(definition),
    separator: definition.separator ?? "",
    headers: headerLines.join("\n"),
    envelope: jsonTextOf(definition.envelope),
  };
}

function readHeaders(text: string): Record<string, string> {
  const headers = new Map<string, string>();
  for (const [index, line] of text.split("\n").entries()) {
    if (line.trim() === "") continue;
    const [, name, template = ""] = /^\s*([^:]+?)\s*:(.*)$/s.exec(line) ?? [];
    if (name === undefined) throw fieldError("headers", `Write line ${index + 1} as Name: value.`);
    if (headers.has(name)) throw fieldError("headers", `The header ${name} is given twice.`);
    headers.set(name, template.trim());
  }
  return Object.fromEntries(headers);
}

/** Throws an error that a `Form` shows under its field. */
export function fromFormatDraft(draft: FormatDraft): DefinitionIn {
  const { algorithm, key, signed, encoding, signature, timestamp, body } = draft;
  const retries = fromRetryDraft(draft);
  const signing = algorithm !== "none" && { key, signed, encoding, signature, separator: draft.separator || null };
  const headers = readHeaders(draft.headers);
  const envelope = jsonObjectOf("envelope", draft.envelope);
  return { algorithm, ...signing, timestamp, headers, envelope, body, ...retries };
}
