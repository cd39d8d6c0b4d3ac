import { once } from "node:events";
import type { AddressInfo, Server, Socket } from "node:net";

export type Listening = {
  port: number;
  /** The connections that are open now. */
  sockets: ReadonlySet<Socket>;
  /** Every connection so far. */
  connections(): number;
  close(): Promise<void>;
};

// Holds a burst of new connections that the default of 511 would drop.
const BACKLOG = 4096;

/** Serves on loopback, on a free port unless given one. Closing also ends the connections that hang. */
export async function listen(server: Server, port = 0): Promise<Listening> {
  const sockets = new Set<Socket>();
  let connections = 0;
  server.on("connection", (socket) => {
    connections++;
    sockets.add(socket);
    socket.on("close", () => sockets.delete(socket)).on("error", () => socket.destroy());
  });
  await once(server.listen(port, "127.0.0.1", BACKLOG), "listening");
  return {
    port: (server.address() as AddressInfo).port,
    sockets,
    connections: () => connections,
    async close() {
      const closed = new Promise((resolve) => server.close(resolve));
      for (const socket of sockets) socket.destroy();
      await closed;
    },
  };
}
