import { createServer } from "node:http";
import { type Listening, listen } from "@/tests/support/listen";

interface Reply {
  status: number;
  body: unknown;
  headers?: Record<string, string>;
}

const RECEIVED: Reply = { status: 200, body: { received: true } };

/** By path. Every other path answers 200. */
const TROUBLES: Record<string, () => Reply> = {
  "/juniper/erp/orders": () =>
    Math.random() < 0.25
      ? { status: 500, body: { error: "deadlock detected", table: "sales_orders", retry: true } }
      : RECEIVED,
  "/tidewater/warehouse": () => ({ status: 503, body: { error: "Down for maintenance" } }),
  "/copperleaf/hooks": () => ({ status: 301, body: {}, headers: { location: "/copperleaf/hooks/" } }),
  "/copperleaf/old-crm": () => ({ status: 410, body: { error: "This integration was removed" } }),
};

export function startReceivers(): Promise<Listening> {
  const server = createServer((request, response) => {
    const { status, body, headers } = TROUBLES[request.url ?? ""]?.() ?? RECEIVED;
    const thinkingMs = 40 + 260 * Math.random() ** 2;
    request.resume();
    setTimeout(
      () => response.writeHead(status, { "content-type": "application/json", ...headers }).end(JSON.stringify(body)),
      thinkingMs,
    );
  });
  return listen(server);
}
