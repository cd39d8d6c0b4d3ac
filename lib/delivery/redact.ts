import { MASK } from "@/lib/endpoints/address";
import type { Outcome } from "@/lib/outbound/outcome";

// Anything shorter would match ordinary text.
const MIN_SECRET_LENGTH = 6;

function without(outcome: Outcome, secret: string): Outcome {
  const inBody = outcome.body.includes(secret);
  if (!inBody && !Object.values(outcome.headers).some((value) => value.includes(secret))) return outcome;
  // Latin-1 maps bytes to characters one to one, so a binary body survives.
  const body = outcome.body.toString("latin1").replaceAll(Buffer.from(secret).toString("latin1"), MASK);
  return {
    ...outcome,
    body: Buffer.from(body, "latin1"),
    headers: Object.fromEntries(
      Object.entries(outcome.headers).map(([name, value]) => [name, value.replaceAll(secret, MASK)]),
    ),
    failure: outcome.failure && { ...outcome.failure, detail: outcome.failure.detail.replaceAll(secret, MASK) },
  };
}

/** As it is, inside a JSON string with or without PHP's escaped slashes, and in a URL or form. */
function spellingsOf(secret: string): string[] {
  const inJson = JSON.stringify(secret).slice(1, -1);
  return [
    ...new Set([secret, inJson, inJson.replaceAll("/", "\\/"), `${new URLSearchParams({ s: secret })}`.slice(2)]),
  ];
}

/** Receivers often echo the request. The log is open to people who may not see its secrets. */
export function redactSecrets(outcome: Outcome, secrets: string[]): Outcome {
  // Most answers are too short to hold any secret.
  const longest = Object.values(outcome.headers).reduce(
    (most, value) => Math.max(most, value.length),
    outcome.body.length,
  );
  return secrets
    .filter(({ length }) => length >= MIN_SECRET_LENGTH && length <= longest)
    .flatMap(spellingsOf)
    .reduce(without, outcome);
}
