import { Hono } from "hono";
import { z } from "zod";
import { type AnyRoute, route } from "@/lib/http/route";
import { operationalRoutes } from "@/lib/operational/routes";
import type { Services } from "@/lib/runtime/services";
import { createGate } from "./admission";
import { dispatch } from "./dispatch";
import { buildOpenApiDocument } from "./openapi";
import { referencePage } from "./reference/page";
import { errorResponse } from "./responses";
import { routes } from "./routes";
import { unknownRoute } from "./unimplemented";

let document: object | undefined;

const documentRoute = route({
  method: "get",
  path: "/api/v1/openapi.json",
  tag: "Instance",
  summary: "Get the OpenAPI document",
  permission: "public",
  response: z.unknown(),
  handle: async () => openApiDocument(),
});

const allRoutes: readonly AnyRoute[] = [...routes, ...operationalRoutes, documentRoute];

export function openApiDocument(): object {
  document ??= buildOpenApiDocument(allRoutes);
  return document;
}

export function createApi(services: Services): Hono {
  const api = new Hono({ strict: false });
  const admit = createGate();

  for (const route of allRoutes) {
    api.on(route.method, route.path.replace(/\{(\w+)\}/g, ":$1"), async (http) => {
      const admission = admit();
      try {
        return await dispatch(services, route, http, admission);
      } finally {
        admission.leave();
      }
    });
  }
  api.get("/api/docs", () => referencePage(openApiDocument()));
  api.notFound((http) => errorResponse(services, unknownRoute(http.req.method, http.req.path), http));
  api.onError((error, http) => errorResponse(services, error, http));
  return api;
}
