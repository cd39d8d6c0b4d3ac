import { createHmac, verify } from "node:crypto";
import { setImmediate as nextTurn } from "node:timers/promises";
import { joinParts, signedParts } from "../digest";
import { type Definition, ENCODINGS, HMAC_HASHES, KEY_KINDS } from "../format";
import { keyBytes, verifyingKey } from "../secret";
import { parseTemplate } from "../template";
import type { Capture, Clue } from "./capture";

/** How a digest in the request was made. */
export type Finding = Pick<Definition, "algorithm" | "key" | "signed" | "encoding"> & {
  header: string;
  digest: string;
  /** Set when the digest is right, but spelt in a way that no definition can produce. */
  oddity: string | null;
};

type Result = Finding | "exhausted" | null;

/** Work is counted in bytes hashed. These are the fixed costs of one try, in the same unit. */
const HMAC_COST = 3_000;
const ED25519_COST = 50_000;
/** A few milliseconds of work, after which the deliveries on this node get their turn. */
const COST_PER_TURN = 500_000;

const JOINERS = [".", ":", "", "\n", "|", ",", "-", "_", ";", " "];
const VERSION_TAGS = ["v0", "v1"];
const DIGEST_BYTES = { "hmac-sha256": 32, "hmac-sha512": 64, "hmac-sha1": 20 } as const;
/** A label such as `sha256-` may be joined to a digest with nothing that sets it apart. */
const MAX_LABEL_LENGTH = 8;

function arrangements(names: string[], length: number): string[][] {
  if (length === 0) return [[]];
  const without = (name: string): string[] => names.filter((other) => other !== name);
  return names.flatMap((name) => arrangements(without(name), length - 1).map((rest) => [name, ...rest]));
}

type Shape = (values: string[]) => string[][];
const bodyLast: Shape = (values) => [[...values, "{body}"]];
const tagged: Shape = (values) => VERSION_TAGS.map((tag) => [tag, ...values, "{body}"]);
const bodyEarlier: Shape = (values) => values.map((_, index) => values.toSpliced(index, 0, "{body}"));

/** Each shape with its number of values, the common ones first: a search that is cut short has tried those. */
const ROUNDS: [Shape, number][] = [
  [bodyLast, 1],
  [tagged, 1],
  [bodyEarlier, 1],
  [bodyLast, 2],
  [bodyEarlier, 2],
  [tagged, 2],
  [bodyLast, 3],
];

function* signedTexts(placeholders: string[]): Generator<string> {
  yield "{body}";
  for (const [shape, length] of ROUNDS) {
    const sequences = arrangements(placeholders, length).flatMap(shape);
    for (const joiner of JOINERS) for (const sequence of sequences) yield sequence.join(joiner);
  }
}

type Spelling = Pick<Finding, "digest" | "encoding" | "oddity">;
type Method = Pick<Finding, "algorithm" | "key"> & { cost: number; find: (signed: Buffer) => Spelling | undefined };

function spellings(mac: Buffer): Spelling[] {
  const hex = mac.toString("hex");
  return [
    ...ENCODINGS.map((encoding) => ({ digest: mac.toString(encoding), encoding, oddity: null })),
    { digest: hex.toUpperCase(), encoding: "hex", oddity: "in upper-case hex" },
    { digest: btoa(hex), encoding: "base64", oddity: "as the base64 of its hex text, not of its bytes" },
  ];
}

function hmacMethods(secret: string, runs: string[]): Method[] {
  const haystack = runs.join(" ");
  const fits = ({ digest }: Spelling): boolean =>
    runs.some((run) => run.length >= digest.length && run.length <= digest.length + MAX_LABEL_LENGTH);
  const algorithms = (Object.keys(DIGEST_BYTES) as (keyof typeof DIGEST_BYTES)[]).filter((algorithm) =>
    spellings(Buffer.alloc(DIGEST_BYTES[algorithm])).some(fits),
  );
  return KEY_KINDS.flatMap((key) => {
    const bytes = keyBytes(key, secret);
    if (!bytes?.length) return [];
    return algorithms.map(
      (algorithm): Method => ({
        algorithm,
        key,
        cost: HMAC_COST + haystack.length,
        find: (signed) =>
          spellings(createHmac(HMAC_HASHES[algorithm], bytes).update(signed).digest()).find(({ digest }) =>
            haystack.includes(digest),
          ),
      }),
    );
  });
}

function ed25519Methods(secret: string, runs: string[]): Method[] {
  const key = verifyingKey(secret);
  if (!key) return [];
  return runs.flatMap((digest) => {
    const encoding = ENCODINGS.find((candidate) => {
      const bytes = Buffer.from(digest, candidate);
      return bytes.length === 64 && bytes.toString(candidate) === digest;
    });
    if (!encoding) return [];
    const find: Method["find"] = (signed) =>
      verify(null, signed, key, Buffer.from(digest, encoding)) ? { digest, encoding, oddity: null } : undefined;
    return [{ algorithm: "ed25519", key: "base64", cost: ED25519_COST, find }];
  });
}

/** The stretches of header text that are long enough to be a digest. */
export function digestRuns(headers: Capture["headers"]): string[] {
  return Object.values(headers).flatMap((text) => text.match(/[\w+/-]{27,}={0,2}/g) ?? []);
}

/** Tries signed texts, keys, algorithms and encodings until one gives a digest that is in a header. */
export async function searchSignature(capture: Capture, clues: Clue[], budget: number): Promise<Result> {
  const runs = digestRuns(capture.headers);
  // Apart, because a SHA-512 digest looks like an Ed25519 signature, whose slow tries would use up the budget.
  const byHmac = await tryMethods(hmacMethods(capture.secret, runs), capture, clues, budget);
  if (byHmac && byHmac !== "exhausted") return byHmac;
  return (await tryMethods(ed25519Methods(capture.secret, runs), capture, clues, budget)) ?? byHmac;
}

async function tryMethods(methods: Method[], capture: Capture, clues: Clue[], budget: number): Promise<Result> {
  if (methods.length === 0) return null;
  const values = new Map<string, string>(clues.map(({ placeholder, value }) => [placeholder, value]));

  let spent = 0;
  let yieldedAt = 0;
  for (const signed of signedTexts([...values.keys()].map((name) => `{${name}}`))) {
    const bytes = joinParts(signedParts(parseTemplate(signed), capture.body, (name) => values.get(name) ?? ""));
    for (const { algorithm, key, cost, find } of methods) {
      spent += cost + bytes.length;
      if (spent > budget) return "exhausted";
      if (spent - yieldedAt > COST_PER_TURN) yieldedAt = await nextTurn(spent);
      const spelling = find(bytes);
      const header = spelling && Object.entries(capture.headers).find(([, text]) => text.includes(spelling.digest));
      if (header) return { algorithm, key, signed, header: header[0], ...spelling };
    }
  }
  return null;
}
