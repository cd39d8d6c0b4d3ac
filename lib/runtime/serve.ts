import { getRequestListener } from "@hono/node-server";
import { createDashboard } from "./dashboard";
import { type Listener, listen } from "./listen";
import { createMetricsHandler } from "./serve-metrics";
import type { Runtime } from "./shared-runtime";

// /api/auth belongs to next-auth.
const API_PATH = /^\/api\/(?!auth(?:[/?]|$))/;
const METRICS_PATH = /^\/metrics\/?(?:\?|$)/;

/** One server for everything. API requests go straight to Hono, which takes many times more of them than Next.js. */
export function serve({ services, api }: Runtime): Promise<Listener> {
  const { host, port } = services.config;
  const toApi = getRequestListener(api.fetch, { overrideGlobalObjects: false, hostname: "localhost" });
  const toMetrics = createMetricsHandler(services);
  const toDashboard = createDashboard(services);
  return listen(host, port, (request, response) => {
    const path = request.url ?? "/";
    const handle = API_PATH.test(path) ? toApi : METRICS_PATH.test(path) ? toMetrics : toDashboard;
    void handle(request, response);
  });
}
