import { lockApplication, refuseReserved } from "@/lib/applications/find";
import { recordAudit } from "@/lib/audit/record-audit";
import type { Application, Prisma } from "@/lib/db/generated/client";
import type { Transaction } from "@/lib/db/prisma";
import { notFound } from "@/lib/http/errors";
import type { Scope } from "@/lib/http/scope";
import { ENDPOINT_RELATIONS, type FoundEndpoint } from "./find";

/** Changes to one application's endpoints happen in turn. The hidden endpoints of one-off sends take none. */
export function inApplication<Result>(
  scope: Scope,
  application: Application,
  work: (db: Transaction) => Promise<Result>,
): Promise<Result> {
  if (application.kind === "one-off") refuseReserved(application);
  return scope.services.prisma.$transaction(async (db) => {
    await lockApplication(db, application.id);
    return work(db);
  });
}

/** Runs an audited change on the endpoint as it is once its turn has come. */
export function withEndpoint<Result>(
  scope: Scope,
  { id, application }: FoundEndpoint,
  audit: { action: `${string}.${string}`; detail?: Prisma.InputJsonObject },
  work: (db: Transaction, endpoint: FoundEndpoint) => Promise<Result>,
): Promise<Result> {
  return inApplication(scope, application, async (db) => {
    const endpoint = await db.endpoint.findUnique({ where: { id, deletedAt: null }, include: ENDPOINT_RELATIONS });
    if (endpoint === null) throw notFound("The endpoint");
    await recordAudit(db, scope, audit.action, id, { appId: application.id, ...audit.detail });
    return work(db, endpoint);
  });
}
