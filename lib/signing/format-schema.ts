import { z } from "zod";
import { definitionProblems } from "./definition-rules";
import {
  ALGORITHMS,
  BODY_MODES,
  type Definition,
  ENCODINGS,
  FORMAT_DEFAULTS,
  type Format,
  type Json,
  KEY_KINDS,
  TIMESTAMP_UNITS,
} from "./format";
import { retryFields } from "./retry-fields";

// Several times what any known sender needs, and small enough that a definition adds little to a request.
const MAX_TEMPLATE_LENGTH = 512;
const MAX_HEADERS = 20;
const MAX_ENVELOPE_LENGTH = 4096;
const MAX_ENVELOPE_DEPTH = 10;

/** These are routes under /format, so a format of the same name could not be reached. */
const RESERVED_NAMES = ["detect", "preview"];

const template = z
  .string()
  .max(MAX_TEMPLATE_LENGTH)
  .refine((text) => !/[\0\p{Cs}]/u.test(text), "A template cannot hold NUL or half a surrogate pair.");

function isShallow(value: unknown, levels: number): boolean {
  if (typeof value !== "object" || value === null) return true;
  return levels > 0 && Object.values(value).every((member) => isShallow(member, levels - 1));
}

const envelope = z
  .record(z.string(), z.unknown())
  .refine((value) => isShallow(value, MAX_ENVELOPE_DEPTH) && JSON.stringify(value).length <= MAX_ENVELOPE_LENGTH, {
    error: `An envelope has at most ${MAX_ENVELOPE_LENGTH} characters and ${MAX_ENVELOPE_DEPTH} levels.`,
    abort: true,
  });

export const formatNameSchema = z
  .string()
  .trim()
  .regex(
    /^[A-Za-z0-9][\w.-]{0,63}$/,
    "A name has 1 to 64 letters, digits, dots, hyphens and underscores, and starts with a letter or digit.",
  )
  .refine((name) => !RESERVED_NAMES.includes(name), "This name is reserved.");

/** The fields alone, as the API documents them. Parse with `formatSchema` or `definitionSchema`. */
export const definitionFields = z.object({
  algorithm: z.enum(ALGORITHMS).default(FORMAT_DEFAULTS.algorithm),
  key: z.enum(KEY_KINDS).optional().describe("text by default; base64 for Ed25519."),
  signed: template.nullish().describe("The text that is signed. {body} by default."),
  encoding: z.enum(ENCODINGS).default(FORMAT_DEFAULTS.encoding),
  signature: template.nullish().describe("How one digest is written. {digest} by default."),
  separator: z.string().max(8).nullable().default(null).describe("Joins one signature per valid secret."),
  timestamp: z.enum(TIMESTAMP_UNITS).default(FORMAT_DEFAULTS.timestamp),
  headers: z
    .record(z.string().max(128), template)
    .refine((headers) => Object.keys(headers).length <= MAX_HEADERS, `A format has at most ${MAX_HEADERS} headers.`),
  envelope: envelope.nullable().default(null),
  body: z.enum(BODY_MODES).default(FORMAT_DEFAULTS.body),
  ...retryFields,
});

function toDefinition(fields: z.output<typeof definitionFields>, context: z.RefinementCtx): Definition {
  const definition: Definition = {
    ...fields,
    key: fields.key ?? (fields.algorithm === "ed25519" ? "base64" : FORMAT_DEFAULTS.key),
    signed: fields.signed ?? FORMAT_DEFAULTS.signed,
    signature: fields.signature ?? FORMAT_DEFAULTS.signature,
    envelope: fields.envelope as Record<string, Json> | null,
  };
  for (const problem of definitionProblems(definition)) context.addIssue({ code: "custom", ...problem });
  return definition;
}

/** Fills in the defaults, and refuses a definition that cannot work. */
export const definitionSchema = definitionFields.transform(toDefinition);

export const formatSchema = definitionFields
  .extend({ name: formatNameSchema })
  .transform(({ name, ...fields }, context): Format => ({ name, ...toDefinition(fields, context) }));
