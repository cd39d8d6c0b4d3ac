import { notFound } from "@/lib/http/errors";
import type { Scope } from "@/lib/http/scope";
import { findApplication, lookUpApplication } from "./find";
import { OPERATIONAL_UID } from "./reserved";

/**
 * Whose history a project-wide list shows: the application asked for, a portal's own, or all but the operational one,
 * which only managers may read.
 */
export async function applicationFilter(
  scope: Scope,
  asked: string | undefined,
): Promise<{ equals: string } | { not: string }> {
  if (asked !== undefined) return { equals: (await findApplication(scope, asked)).id };
  if (scope.caller.type === "portal") return { equals: scope.caller.applicationId };
  const operational = await lookUpApplication(scope, OPERATIONAL_UID);
  if (operational === null) throw notFound("The project");
  return { not: operational.id };
}
