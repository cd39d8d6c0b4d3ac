import type { Prisma } from "@/lib/db/generated/client";
import { newId } from "@/lib/db/ids";
import type { Transaction } from "@/lib/db/prisma";

export const ACTOR_TYPES = ["member", "api-key", "portal", "command-line"] as const;

export interface Actor {
  type: (typeof ACTOR_TYPES)[number];
  id: string;
  name: string;
}

export const COMMAND_LINE: Actor = { type: "command-line", id: "command-line", name: "Command line" };

/** Call it in the transaction of the change. `detail` names what changed, and never holds a secret. */
export async function recordAudit(
  db: Transaction,
  { projectId, caller }: { projectId: string; caller: Actor },
  action: `${string}.${string}`,
  targetId: string,
  detail?: Prisma.InputJsonObject,
): Promise<void> {
  const actor = { actorType: caller.type, actorId: caller.id, actorName: caller.name };
  await db.auditEntry.create({ data: { id: newId("audit"), projectId, ...actor, action, targetId, detail } });
}
