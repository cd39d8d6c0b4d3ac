import type { ApiKey } from "@/lib/db/generated/client";
import { newId } from "@/lib/db/ids";
import type { Transaction } from "@/lib/db/prisma";
import { hashToken } from "./tokens";

export function storeApiKey(db: Transaction, projectId: string, name: string, key: string): Promise<ApiKey> {
  const mode = key.startsWith("hy_live_") ? "live" : "test";
  const hint = `hy_${mode}_…${key.slice(-4)}`;
  return db.apiKey.create({ data: { id: newId("key"), projectId, name, mode, keyHash: hashToken(key), hint } });
}
