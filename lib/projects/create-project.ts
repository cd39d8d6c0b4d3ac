import { DEFAULT_UID, ONE_OFF_SECRET, ONE_OFF_UID, OPERATIONAL_UID } from "@/lib/applications/reserved";
import type { Cipher } from "@/lib/db/cipher";
import type { Project } from "@/lib/db/generated/client";
import { newId } from "@/lib/db/ids";
import type { Transaction } from "@/lib/db/prisma";
import { createSecret } from "@/lib/secrets/store";
import { generateSecret } from "@/lib/signing/secret";

/** Makes a project with its default application and its two reserved ones. */
export async function createProject(db: Transaction, cipher: Cipher, name: string): Promise<Project> {
  const project = await db.project.create({ data: { id: newId("proj"), name, portalOrigins: [] } });
  const common = { projectId: project.id, metadata: {} };
  const oneOffId = newId("app");
  await db.application.createMany({
    data: [
      { ...common, id: newId("app"), uid: DEFAULT_UID, name: "Default" },
      { ...common, id: oneOffId, uid: ONE_OFF_UID, name: "One-off sends", kind: "one-off" },
      { ...common, id: newId("app"), uid: OPERATIONAL_UID, name: "Operational webhooks", kind: "operational" },
    ],
  });
  await createSecret(db, cipher, { applicationId: oneOffId, name: ONE_OFF_SECRET, key: generateSecret() });
  return project;
}
