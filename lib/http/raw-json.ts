import { randomUUID } from "node:crypto";

// Stands in for raw JSON while the rest is serialized. No caller can guess it, as it never leaves the process.
const MARKER = `raw-json-${randomUUID()}`;
let collected: RawJson[] | undefined;

/** JSON kept as its own bytes, so that no digit or escape changes on the way through. */
export class RawJson {
  constructor(
    readonly bytes: Buffer,
    readonly value?: unknown,
  ) {}

  toJSON(): unknown {
    if (collected === undefined) return JSON.parse(this.bytes.toString());
    collected.push(this);
    return MARKER;
  }
}

export function stringifyWithRawJson(value: unknown): string {
  const raws: RawJson[] = [];
  collected = raws;
  try {
    const text = JSON.stringify(value);
    let next = 0;
    return raws.length === 0 ? text : text.replaceAll(`"${MARKER}"`, () => String(raws[next++]?.bytes));
  } finally {
    collected = undefined;
  }
}
