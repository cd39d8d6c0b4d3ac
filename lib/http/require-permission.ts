import { forbidden } from "./errors";
import { describePermission, may, type ProjectPermission } from "./permissions";
import type { Caller } from "./scope";

function describe(caller: Caller): string {
  if (caller.type === "member") return `The ${caller.role} role`;
  return caller.type === "api-key" ? `A ${caller.mode} key` : "This portal link";
}

export function requirePermission(caller: Caller, permission: ProjectPermission): void {
  if (!may(caller, permission)) throw forbidden(`${describe(caller)} may not ${describePermission(permission)}.`);
}
