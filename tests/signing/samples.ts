import { formatSchema } from "@/lib/signing/format-schema";
import { PRESETS } from "@/lib/signing/presets";
import { publicKeyOf, signingKey } from "@/lib/signing/secret";
import { createSigner } from "@/lib/signing/sign";
import fixture from "../fixtures/signed-requests.json";

export const VECTORS = fixture.vectors;

export const SECRETS = Object.fromEntries(
  Object.entries(fixture.secrets).map(([name, { prefix, rest }]) => [name, prefix + rest]),
);

export const SAMPLE = {
  ...fixture.input,
  createdAt: new Date(fixture.input.createdAt),
  sentAt: new Date(fixture.input.sentAt),
  payload: Buffer.from(fixture.input.payload),
};

export function preset(name) {
  const format = PRESETS.get(name);
  if (!format) throw new Error(`No preset is named ${name}`);
  return format;
}

export function custom(fields) {
  return formatSchema.parse({ name: "acme", headers: { "X-Signature": "{signatures}" }, ...fields });
}

export function signSample(format, secrets, changes = {}) {
  const keys = secrets.map((secret) => signingKey(format, secret));
  return createSigner(format)({ ...SAMPLE, ...changes }, keys);
}

/** What the receiver is given: the secret, or only its public key. */
export function receiverKey(format, secret) {
  return format.algorithm === "ed25519" ? publicKeyOf(secret) : secret;
}
