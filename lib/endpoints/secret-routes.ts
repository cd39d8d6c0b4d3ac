import { requirePermission } from "@/lib/http/require-permission";
import { route } from "@/lib/http/route";
import { keyOut, rotationIn } from "@/lib/secrets/schemas";
import { findEndpoint, findEndpointById } from "./find";
import { endSecretOverlap, revealSecret, rotateSecret, secretStatus, secretStatusOut } from "./secret";

const tag = "Endpoint secrets";

export const endpointSecretRoutes = [
  route({
    method: "get",
    path: "/api/v1/app/{app}/endpoint/{endpoint}/secret",
    tag,
    summary: "Reveal an endpoint's secret",
    description: "For an Ed25519 format this is the public key.",
    permission: "secrets:reveal",
    response: keyOut,
    handle: async ({ scope, params }) => ({ key: await revealSecret(scope, await findEndpoint(scope, params)) }),
  }),
  route({
    method: "get",
    path: "/api/v1/app/{app}/endpoint/{endpoint}/secret/status",
    tag,
    summary: "See how far a rotation is, without revealing the secret",
    permission: "endpoints:read",
    response: secretStatusOut,
    handle: async ({ scope, params }) => secretStatus(scope, await findEndpoint(scope, params)),
  }),
  route({
    method: "post",
    path: "/api/v1/app/{app}/endpoint/{endpoint}/secret/rotate",
    tag,
    summary: "Rotate an endpoint's secret",
    permission: "secrets:write",
    body: rotationIn,
    async handle({ scope, params, body }) {
      await rotateSecret(scope, await findEndpoint(scope, params), body);
    },
  }),
  route({
    method: "post",
    path: "/api/v1/app/{app}/endpoint/{endpoint}/secret/end-overlap",
    tag,
    summary: "End an endpoint's old secrets now",
    permission: "secrets:write",
    handle: async ({ scope, params }) => endSecretOverlap(scope, await findEndpoint(scope, params)),
  }),
  route({
    method: "post",
    path: "/api/v1/endpoint/{endpoint}/secret/rotate",
    tag,
    summary: "Rotate an endpoint's secret by its id alone, and get the new one",
    permission: "secrets:write",
    body: rotationIn,
    response: keyOut,
    async handle({ scope, params, body }) {
      requirePermission(scope.caller, "secrets:reveal");
      return { key: await rotateSecret(scope, await findEndpointById(scope, params.endpoint), body) };
    },
  }),
] as const;
