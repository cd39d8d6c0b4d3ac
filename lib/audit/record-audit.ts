import type { Prisma } from "@/lib/db/generated/client";
import { newId } from "@/lib/db/ids";
import type { Transaction } from "@/lib/db/prisma";
import type { Scope } from "@/lib/http/scope";

/** Call it in the transaction of the change. `detail` names what changed, and never holds a secret. */
export async function recordAudit(
  db: Transaction,
  { projectId, caller }: Pick<Scope, "projectId" | "caller">,
  action: `${string}.${string}`,
  targetId: string,
  detail?: Prisma.InputJsonObject,
): Promise<void> {
  const actor = { actorType: caller.type, actorId: caller.id, actorName: caller.name };
  await db.auditEntry.create({ data: { id: newId("audit"), projectId, ...actor, action, targetId, detail } });
}
