import { hash } from "node:crypto";

/** A number from 0 up to 1 that depends only on its arguments, so that timing cannot change what a seed means. */
export function roll(seed: number, ...question: (string | number)[]): number {
  return hash("sha1", `${seed} ${question}`, "buffer").readUInt32BE() / 2 ** 32;
}
