import type { Application, Prisma } from "@/lib/db/generated/client";
import type { Transaction } from "@/lib/db/prisma";
import { forbidden, notFound } from "@/lib/http/errors";
import { requirePermission } from "@/lib/http/require-permission";
import type { Scope } from "@/lib/http/scope";

/** The applications that a caller can see at all. */
export function visibleApplications({ projectId, caller }: Scope): Prisma.ApplicationWhereInput {
  return { projectId, deletedAt: null, ...(caller.type === "portal" && { id: caller.applicationId }) };
}

export function lookUpApplication(scope: Scope, idOrUid: string): Promise<Application | null> {
  return scope.services.prisma.application.findFirst({
    where: { ...visibleApplications(scope), OR: [{ id: idOrUid }, { uid: idOrUid }] },
  });
}

export async function findApplication(scope: Scope, idOrUid: string): Promise<Application> {
  const application = await lookUpApplication(scope, idOrUid);
  if (application === null) throw notFound(`The application "${idOrUid}"`);
  if (application.kind === "operational") requirePermission(scope.caller, "project:manage");
  return application;
}

export function refuseReserved({ kind, uid }: { kind: string; uid: string | null }): void {
  if (kind !== "customer") throw forbidden(`The application "${uid}" is reserved, and Hookyard manages it.`);
}

/** For what only a customer's application has: changes, a portal, sources. */
export async function findCustomerApplication(scope: Scope, idOrUid: string): Promise<Application> {
  const application = await findApplication(scope, idOrUid);
  refuseReserved(application);
  return application;
}

/** Take this first in a transaction that changes an application's endpoints or secrets: they then happen in turn. */
export async function lockApplication(db: Transaction, applicationId: string): Promise<void> {
  const rows = await db.$queryRaw<unknown[]>`
    SELECT 1 FROM application WHERE id = ${applicationId} AND deleted_at IS NULL FOR NO KEY UPDATE`;
  if (rows.length === 0) throw notFound("The application");
}
