import { type Definition, type Format, HMAC_HASHES, isVerifiable, sendsSecret } from "../format";
import { type Carrier, type Layout, layoutOf } from "../layout";
import { envelopeStrings, PAYLOAD } from "../template";
import { neededValues } from "../verify";

/** What a receiver of one format must do, in no language yet. Names of variables are in camel case. */
export type Plan = {
  title: string;
  /** False when the format has nothing to check. */
  verifies: boolean;
  values: { variable: string; carrier: Carrier }[];
  /** Set when the receiver's own URL is signed. */
  signsUrl: boolean;
  /** The signed text: stretches of text, and the body between them. */
  signed: ("body" | TextPiece[])[];
  hmac: { hash: string; key: Definition["key"] } | null;
  ed25519: boolean;
  encoding: Definition["encoding"];
  /** One whole signature, around the variable `digest`. */
  signature: { prefix: string; suffix: string; pieces: TextPiece[] };
  separator: string | null;
  comparesSecret: boolean;
  clock: { variable: string; unit: Definition["timestamp"] } | null;
  identity: Carrier;
  environment: { current: string; previous: string };
  notes: Record<"secrets" | "clock" | "identity" | "seen" | "work", string>;
};

export type TextPiece = { text: string } | { variable: string };

function variableFor(placeholder: string, format: Definition): string {
  if (placeholder === "signatures" && format.separator === null) return "signature";
  if (placeholder === "secret") return "sentSecret";
  return placeholder === "id" ? "messageId" : placeholder;
}

const textPiece = (text = ""): TextPiece[] => (text ? [{ text }] : []);

function signedStretches({ signed }: Layout, format: Definition): Plan["signed"] {
  let text = textPiece(signed.literals[0]);
  const stretches: Plan["signed"] = [text];
  for (const [index, name] of signed.names.entries()) {
    if (name === "body") {
      text = [];
      stretches.push("body", text);
    } else {
      text.push({ variable: variableFor(name, format) });
    }
    text.push(...textPiece(signed.literals[index + 1]));
  }
  return stretches.filter((stretch) => stretch.length > 0);
}

/** Not `id`: in many payloads that names the thing the event is about, and would drop its later events. */
function eventIdInPayload(format: Definition): Carrier {
  const payloadPath = envelopeStrings(format.envelope).find(({ text }) => text === PAYLOAD)?.path ?? [];
  return { place: { path: [...payloadPath, "eventId"] }, template: "", pattern: null };
}

export function planFor(format: Format): Plan {
  const layout = layoutOf(format);
  const { algorithm } = format;
  const needed = neededValues(format, layout);
  const [identity] = layout.identity ? layout.carriers(layout.identity) : [];
  const { prefix, suffix } = layout.signature;
  const ed25519 = algorithm === "ed25519";
  const variable = ed25519 ? "PUBLIC_KEY" : "SECRET";
  return {
    title: `Receives webhooks in the format ${format.name.replace(/[^\w.-]/g, "")}.`,
    verifies: isVerifiable(format),
    values: needed
      .filter((name) => name !== "url")
      .flatMap((name) =>
        layout
          .carriers(name)
          .slice(0, 1)
          .map((carrier) => ({ variable: variableFor(name, format), carrier })),
      ),
    signsUrl: needed.includes("url"),
    signed: signedStretches(layout, format),
    hmac: ed25519 || algorithm === "none" ? null : { hash: HMAC_HASHES[algorithm], key: format.key },
    ed25519,
    encoding: format.encoding,
    signature: { prefix, suffix, pieces: [...textPiece(prefix), { variable: "digest" }, ...textPiece(suffix)] },
    separator: algorithm === "none" ? null : format.separator,
    comparesSecret: sendsSecret(format),
    clock: layout.clock && { variable: layout.clock.name, unit: layout.clock.unit },
    identity: identity ?? eventIdInPayload(format),
    environment: { current: `WEBHOOK_${variable}`, previous: `WEBHOOK_OLD_${variable}` },
    notes: {
      secrets: isVerifiable(format)
        ? "Set both while you rotate."
        : "This format has no signature and no secret: anyone who knows the URL can send to it.",
      clock: layout.clock
        ? "A request more than 5 minutes off may be a replay."
        : "This format signs no time, so a replay looks like a fresh request.",
      identity: identity
        ? "A message can arrive twice, with the same id."
        : "A message can arrive twice. This format has no id, so name a unique text field of your payload.",
      seen: "Use a unique column in your database instead.",
      work: "Queue the work here, and answer at once.",
    },
  };
}
