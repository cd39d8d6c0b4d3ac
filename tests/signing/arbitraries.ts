import fc from "fast-check";
import { ALGORITHMS, BODY_MODES, ENCODINGS, isVerifiable, KEY_KINDS, TIMESTAMP_UNITS } from "@/lib/signing/format";
import { formatSchema } from "@/lib/signing/format-schema";
import { FIELDS } from "@/lib/signing/template";

export const SEED = 20261221;

/** Text that is special in a regular expression, a replacement pattern, or a string of one of the five languages. */
const AWKWARD = [
  '"',
  "'",
  "\\",
  "$&",
  "$x",
  "#{1}",
  "#$",
  "#@",
  "{$x}",
  "`",
  "?>",
  "*/",
  "// ",
  "%s",
  "[",
  "]",
  "^",
  "(",
  ")",
  "/",
  "-",
  "{",
  "}",
];
const literal = fc.constantFrom("", ".", ".", ":", ";", ",", "=", "v1=", "a", "1", "| ", ...AWKWARD);
const wideLiteral = fc.oneof(literal, fc.constantFrom("é", "☃", "😀", "\u00a0"));
const signedLiteral = fc.oneof(wideLiteral, fc.constantFrom("\n", "\r\n", "\t", "\u0007", "\u2028", "\ufeff"));
const placeholder = fc.constantFrom(...FIELDS.map((name) => `{${name}}`));

const placeholders = (text, maxLength) =>
  fc.array(fc.tuple(text, placeholder), { maxLength }).map((pairs) => pairs.flat().join(""));
const around = (core, text, maxLength) =>
  fc
    .tuple(placeholders(text, maxLength), text, placeholders(text, 1), text)
    .map(([a, b, c, d]) => a + b + core + c + d);
const headerText = (core) =>
  fc.oneof(
    fc.constant(core),
    around(core, literal, 1).map((text) => text.trim()),
  );

const envelope = fc.record(
  {
    id: around("{id}", wideLiteral, 0),
    'odd "key" $x #{y} é': fc.tuple(fc.constantFrom(1.5, null, true), around("{sentAt}", wideLiteral, 0)),
    meta: fc.record({ text: placeholders(wideLiteral, 3) }),
    data: fc.constantFrom("{payload}", ["{payload}"]),
  },
  { requiredKeys: ["data"] },
);

const candidate = fc
  .record({
    algorithm: fc.constantFrom(...ALGORITHMS),
    key: fc.constantFrom(...KEY_KINDS),
    signed: around("{body}", signedLiteral, 2),
    encoding: fc.constantFrom(...ENCODINGS),
    signature: fc.oneof(
      fc.tuple(literal, literal).map(([a, b]) => `${a}{digest}${b}`.trim()),
      headerText("{digest}"),
    ),
    separator: fc.option(fc.constantFrom(" ", ",", ";", ", ", "|", "\\", '"', "$"), { freq: 2 }),
    timestamp: fc.constantFrom(...TIMESTAMP_UNITS),
    envelope: fc.option(envelope, { freq: 2 }),
    body: fc.constantFrom(...BODY_MODES),
    signatureHeader: headerText("{signatures}"),
    secretHeader: fc.option(headerText("{secret}"), { freq: 2 }),
    fieldHeaders: fc.tuple(...FIELDS.map((name) => fc.option(headerText(`{${name}}`), { freq: 4 }))),
  })
  .map(({ signatureHeader, secretHeader, fieldHeaders, ...fields }) => {
    const isEd25519 = fields.algorithm === "ed25519";
    const headers = [
      ["X-Signature", fields.algorithm === "none" ? null : signatureHeader],
      ["X-Secret", isEd25519 ? null : secretHeader],
      ...fieldHeaders.map((text, index) => [`X-${FIELDS[index]}`, text]),
    ];
    const key = isEd25519 ? "base64" : fields.key;
    return { ...fields, key, name: "generated", headers: Object.fromEntries(headers.filter(([, text]) => text)) };
  });

/** Any definition that the schema accepts and that has something to verify. */
export const validFormat = candidate
  .map((fields) => formatSchema.safeParse(fields).data)
  .filter((format) => format !== undefined && isVerifiable(format));

export const secretBytes = fc.uint8Array({ minLength: 32, maxLength: 32 });

export function secretFor(format, bytes) {
  return `whsec_${Buffer.from(bytes).toString(format.key === "hex" ? "hex" : "base64")}`;
}

export const message = fc.record({
  id: fc.stringMatching(/^msg_[A-Za-z0-9]{27}$/),
  deliveryId: fc.stringMatching(/^dlv_[A-Za-z0-9]{27}$/),
  eventType: fc.stringMatching(/^[\w.-]{1,30}$/),
  url: fc.constantFrom("https://example.com/a;b,c?d=e&f={id}", 'https://bücher.example/"é\\'),
  attempt: fc.integer({ min: 1, max: 99 }),
  payload: fc.json({ maxDepth: 2, stringUnit: "grapheme" }).map((text) => Buffer.from(text)),
});
