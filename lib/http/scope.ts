import type { Services } from "@/lib/runtime/services";

export const ROLES = ["owner", "manager", "developer", "viewer"] as const;
export type Role = (typeof ROLES)[number];

export const PORTAL_CAPABILITIES = [
  "ViewBase",
  "ViewEndpointSecret",
  "ManageEndpointSecret",
  "ManageTransformations",
  "CreateAttempts",
  "ManageEndpoint",
] as const;
export type PortalCapability = (typeof PORTAL_CAPABILITIES)[number];

export type Caller = { id: string; name: string } & (
  | { type: "member"; role: Role }
  | { type: "api-key"; mode: "live" | "test" }
  | { type: "portal"; applicationId: string; capabilities: PortalCapability[] }
);

/** Who acts, and in which project. Every operation takes one, and looks nowhere else. */
export interface Scope {
  services: Services;
  projectId: string;
  caller: Caller;
}

export interface SignedInUser {
  id: string;
  email: string;
}

export function isTestKey(caller: Caller): boolean {
  return caller.type === "api-key" && caller.mode === "test";
}
