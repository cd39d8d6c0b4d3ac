import { once } from "node:events";
import http from "node:http";
import { OperatorError } from "@/lib/db/operator-error";

// Longer than the 60 s for which load balancers keep an idle connection, so they never reuse one as we close it.
const KEEP_ALIVE_MS = 75_000;
// The longest request is a cron call; one that is cut off loses nothing, since its leases lapse.
const DRAIN_MS = 20_000;

export type Listener = { close(): Promise<void> };

/** An HTTP server whose `close` lets the requests in flight finish. */
export async function listen(host: string, port: number, handle: http.RequestListener): Promise<Listener> {
  let closing = false;
  const server = http.createServer({ keepAliveTimeout: KEEP_ALIVE_MS }, (request, response) => {
    if (closing) response.setHeader("connection", "close");
    handle(request, response);
  });
  try {
    await once(server.listen({ host, port, backlog: 4096 }), "listening");
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw code === "EADDRINUSE"
      ? new OperatorError(`Port ${port} is in use.`, "Stop the program that has it, or set PORT to another.")
      : new OperatorError(`Cannot listen on ${host}, port ${port} (${code}).`, "Check HOST and PORT.");
  }
  return {
    async close() {
      closing = true;
      const sweep = setInterval(() => server.closeIdleConnections(), 50);
      const deadline = setTimeout(() => server.closeAllConnections(), DRAIN_MS);
      await once(server.close(), "close");
      clearInterval(sweep);
      clearTimeout(deadline);
    },
  };
}
