import type { Context } from "hono";
import { newId } from "@/lib/db/ids";
import { isDatabaseUnavailable } from "@/lib/db/unavailable";
import { ApiError, unavailable } from "@/lib/http/errors";
import type { Services } from "@/lib/runtime/services";
import type { Answer } from "./replay";

export function jsonResponse({ status, json }: Answer, more?: Record<string, string>): Response {
  if (json === "") return new Response(null, { status });
  const headers = { "content-type": "application/json", "cache-control": "no-store", ...more };
  return new Response(json, { status, headers });
}

function explain({ log }: Services, error: unknown, http: Context): ApiError {
  if (error instanceof ApiError) return error;
  if (isDatabaseUnavailable(error)) return unavailable("The database cannot be reached. Try again shortly.");
  const requestId = newId("req");
  log.error({ err: error, requestId, method: http.req.method, path: http.req.path }, "request failed");
  return new ApiError(500, "internal_error", `Something went wrong. The server's log has it under ${requestId}.`);
}

export function errorResponse(services: Services, error: unknown, http: Context): Response {
  const { status, code, detail, headers } = explain(services, error, http);
  return jsonResponse({ status, json: JSON.stringify(status === 422 ? { detail } : { code, detail }) }, headers);
}
