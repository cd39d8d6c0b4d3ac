import { LRUCache } from "lru-cache";
import { perServices } from "@/lib/db/per-services";
import type { Scope } from "@/lib/http/scope";
import type { Services } from "@/lib/runtime/services";
import { hashToken } from "./tokens";

// Short enough that a revoked key stops on every node within a second.
const TRUST_MS = 500;
const LAST_USED_PRECISION_MS = 60_000;

async function loadKeyScope(services: Services, token: string): Promise<Scope | undefined> {
  const { apiKey } = services.prisma;
  const key = await apiKey.findUnique({ where: { keyHash: hashToken(token), revokedAt: null } });
  if (key === null) return undefined;
  if (Date.now() - (key.lastUsedAt?.getTime() ?? 0) > LAST_USED_PRECISION_MS) {
    await apiKey.updateMany({ where: { id: key.id }, data: { lastUsedAt: new Date() } });
  }
  const mode = key.mode === "live" ? "live" : "test";
  return { services, projectId: key.projectId, caller: { type: "api-key", id: key.id, name: key.name, mode } };
}

const keyScopes = perServices(
  (services) =>
    new LRUCache<string, Scope>({
      max: 10_000,
      ttl: TRUST_MS,
      ignoreFetchAbort: true,
      fetchMethod: (token) => loadKeyScope(services, token),
    }),
);

export async function findKeyScope(services: Services, token: string): Promise<Scope | null> {
  return (await keyScopes(services).fetch(token)) ?? null;
}

/** Makes a revocation take effect on this node at once. */
export function forgetKeys(services: Services): void {
  keyScopes(services).clear();
}
