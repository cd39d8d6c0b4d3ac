import type { Endpoint } from "@/lib/db/generated/client";
import type { Transaction } from "@/lib/db/prisma";
import { invalid } from "@/lib/http/errors";
import { requirePermission } from "@/lib/http/require-permission";
import type { Scope } from "@/lib/http/scope";
import { secretInUse } from "@/lib/secrets/in-use";
import { validVersions } from "@/lib/secrets/store";
import { type Format, sendsSecret } from "@/lib/signing/format";
import { secretProblem } from "@/lib/signing/secret";

/** Refuses an endpoint, as just written, whose format cannot sign with its secret. */
export async function guardSecret(db: Transaction, scope: Scope, endpoint: Endpoint, format: Format): Promise<void> {
  // Such a format hands the secret to whoever chooses the URL.
  if (sendsSecret(format)) requirePermission(scope.caller, "secrets:reveal");
  const [current] = await validVersions(db, scope.services.cipher, await secretInUse(db, endpoint));
  const problem = secretProblem(format, current.key);
  if (problem) {
    const field = endpoint.sharedSecret === null ? "format" : "sharedSecret";
    throw invalid(field, `The format "${format.name}" cannot use this endpoint's secret. ${problem}`);
  }
}
