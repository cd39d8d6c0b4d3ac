import { findApplication, lockApplication } from "@/lib/applications/find";
import { ONE_OFF_FORMAT, ONE_OFF_SECRET } from "@/lib/applications/reserved";
import { recordAudit } from "@/lib/audit/record-audit";
import type { Application, Secret } from "@/lib/db/generated/client";
import type { Transaction } from "@/lib/db/prisma";
import { findFormat } from "@/lib/formats/find-format";
import { conflict, notFound } from "@/lib/http/errors";
import type { Scope } from "@/lib/http/scope";
import { unlessTaken } from "@/lib/http/unless-taken";
import type { RotationIn } from "./schemas";
import { addVersion, createSecret, DEFAULT_GRACE_SECONDS } from "./store";
import { usableKey } from "./usable-key";

export type SharedSecret = Secret & { name: string; application: Application };

export async function findSharedSecret(
  scope: Scope,
  { app, name }: { app: string; name: string },
): Promise<SharedSecret> {
  const application = await findApplication(scope, app);
  const where = { applicationId_name: { applicationId: application.id, name } };
  const secret = await scope.services.prisma.secret.findUnique({ where });
  if (secret === null) throw notFound(`The shared secret "${name}"`);
  return { ...secret, name, application };
}

/** Runs a change, or a reveal, in turn with the application's other changes, and audits it. */
export function withSharedSecret<Result>(
  scope: Scope,
  { id, name, applicationId }: SharedSecret,
  action: `secret.${string}`,
  work: (db: Transaction) => Promise<Result>,
): Promise<Result> {
  return scope.services.prisma.$transaction(async (db) => {
    await lockApplication(db, applicationId);
    await recordAudit(db, scope, action, id, { name, appId: applicationId });
    return work(db);
  });
}

async function formatNamesUsing(db: Transaction, { application, name }: SharedSecret): Promise<string[]> {
  if (application.kind === "one-off" && name === ONE_OFF_SECRET) return [ONE_OFF_FORMAT];
  const where = { applicationId: application.id, sharedSecret: name, deletedAt: null };
  return (await db.endpoint.groupBy({ by: ["format"], where })).map(({ format }) => format);
}

export function createSharedSecret(
  scope: Scope,
  application: Application,
  name: string,
  typed?: string | null,
): Promise<SharedSecret> {
  const key = usableKey("key", typed, []);
  const creating = scope.services.prisma.$transaction(async (db) => {
    await lockApplication(db, application.id);
    const secret = await createSecret(db, scope.services.cipher, { applicationId: application.id, name, key });
    await recordAudit(db, scope, "secret.created", secret.id, { name, appId: application.id });
    return { ...secret, name, application };
  });
  return unlessTaken(`A shared secret named "${name}"`, creating);
}

export function rotateSharedSecret(scope: Scope, secret: SharedSecret, rotation: RotationIn): Promise<void> {
  return withSharedSecret(scope, secret, "secret.rotated", async (db) => {
    const formats = [];
    for (const name of await formatNamesUsing(db, secret)) formats.push(await findFormat(db, scope.projectId, name));
    const key = usableKey(
      "key",
      rotation.key,
      formats.filter((format) => format !== null),
    );
    await addVersion(db, scope.services.cipher, secret.id, key, rotation.gracePeriodSeconds ?? DEFAULT_GRACE_SECONDS);
  });
}

export function deleteSharedSecret(scope: Scope, secret: SharedSecret): Promise<void> {
  return withSharedSecret(scope, secret, "secret.deleted", async (db) => {
    if ((await formatNamesUsing(db, secret)).length > 0) {
      throw conflict(`The shared secret "${secret.name}" is in use. Move its endpoints to another secret first.`);
    }
    await db.secret.deleteMany({ where: { id: secret.id } });
  });
}
