import type { Json } from "./format";

/** The placeholders that describe the message and the attempt. Every kind of template may use them. */
export const FIELDS = [
  "id",
  "bareId",
  "deliveryId",
  "eventType",
  "timestamp",
  "sentAt",
  "createdAt",
  "attempt",
  "url",
] as const;
export type Field = (typeof FIELDS)[number];

/** The envelope string that stands for the payload's own bytes. */
export const PAYLOAD = "{payload}";

/** Literal text around placeholders: `literals` is always one longer than `names`. */
export type Template = { literals: string[]; names: string[] };

export function parseTemplate(text: string): Template {
  const pieces = text.split(/\{(\w+)\}/);
  return {
    literals: pieces.filter((_, index) => index % 2 === 0),
    names: pieces.filter((_, index) => index % 2 === 1),
  };
}

/** One pass, so text that a placeholder brings in is never searched for placeholders. */
export function fillTemplate({ literals, names }: Template, valueFor: (name: string) => string): string {
  let text = literals[0] ?? "";
  for (const [index, name] of names.entries()) text += valueFor(name) + literals[index + 1];
  return text;
}

export type JsonPath = (string | number)[];

/** Every string value of an envelope, with its place. */
export function envelopeStrings(value: Json, path: JsonPath = []): { path: JsonPath; text: string }[] {
  if (typeof value === "string") return [{ path, text: value }];
  if (value === null || typeof value !== "object") return [];
  const members: [string | number, Json][] = Array.isArray(value) ? [...value.entries()] : Object.entries(value);
  return members.flatMap(([key, member]) => envelopeStrings(member, [...path, key]));
}
