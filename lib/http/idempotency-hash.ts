import { hash } from "node:crypto";
import type { Scope } from "./scope";

/** What a key is stored under: the same key means something else to another credential, or on another path. */
export function idempotencyHash({ projectId, caller }: Scope, path: string, key: string): string {
  return hashOfKey(`${projectId}\n${caller.id}\n${path}\n${key}`);
}

export function hashOfKey(text: string): string {
  // 132 bits: no collisions, and a smaller index than the whole digest.
  return hash("sha256", text, "base64url").slice(0, 22);
}
