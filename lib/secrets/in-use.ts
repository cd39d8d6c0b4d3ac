import type { Endpoint } from "@/lib/db/generated/client";
import type { Transaction } from "@/lib/db/prisma";
import { invalid, notFound } from "@/lib/http/errors";

/** The id of the secret that signs for an endpoint: the shared one that it names, else its own. */
export async function secretInUse(
  db: Transaction,
  { applicationId, secretId, sharedSecret: name }: Pick<Endpoint, "applicationId" | "secretId" | "sharedSecret">,
): Promise<string> {
  if (name === null) {
    if (secretId === null) throw notFound("The endpoint");
    return secretId;
  }
  const shared = await db.secret.findUnique({ where: { applicationId_name: { applicationId, name } } });
  if (shared === null) throw invalid("sharedSecret", `The application has no shared secret named "${name}".`);
  return shared.id;
}
