import { hash, randomBytes } from "node:crypto";

export function generateToken(prefix: string): string {
  return `${prefix}${randomBytes(24).toString("hex")}`;
}

/** Tokens are long and random, so a fast hash is enough to keep them out of the database. */
export function hashToken(token: string): string {
  return hash("sha256", token, "hex");
}
