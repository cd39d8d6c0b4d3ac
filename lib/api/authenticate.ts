import type { Context } from "hono";
import { findKeyScope } from "@/lib/access/key-scope";
import { forbidden, unauthenticated } from "@/lib/http/errors";
import type { Permission } from "@/lib/http/permissions";
import { requirePermission } from "@/lib/http/require-permission";
import type { Scope, SignedInUser } from "@/lib/http/scope";
import type { Services } from "@/lib/runtime/services";

export interface Identity {
  scope?: Scope;
  user?: SignedInUser;
}

const CREDENTIAL_IN_QUERY = /[?&][^=&]*=(?:Bearer(?:\+|%20))?hy_(?:live|test|portal)_/;

function presentedToken(http: Context): string | undefined {
  const bearer = /^Bearer\s+(.*)$/i.exec(http.req.header("authorization") ?? "")?.[1];
  return (bearer ?? http.req.header("x-api-key"))?.trim() || undefined;
}

export async function authenticate(services: Services, permission: Permission, http: Context): Promise<Identity> {
  if (permission === "public") return {};
  if (CREDENTIAL_IN_QUERY.test(http.req.url)) {
    throw unauthenticated("A key in the query string ends up in logs. Send it in the Authorization header.");
  }
  const token = presentedToken(http);
  if (token === undefined) throw unauthenticated("Send an API key as `Authorization: Bearer <key>`.");

  const scope = await findKeyScope(services, token);
  if (scope === null) throw unauthenticated("This API key is unknown or was revoked.");
  if (permission === "signed-in") throw forbidden("Only a signed-in member may do this.");
  requirePermission(scope.caller, permission);
  return { scope };
}
