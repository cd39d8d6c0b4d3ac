import { connect, createServer, type Socket } from "node:net";
import { listen } from "./listen";

export type Relay = {
  /** The database's URL, through the relay. */
  url: string;
  /** Breaks every connection, and sends new ones to another loopback port, or with null nowhere. */
  pointAt(port: number | null): void;
  close(): Promise<void>;
};

/** Stands between Hookyard and PostgreSQL as a floating address or a load balancer would. */
export async function startRelay(databaseUrl: string, watch?: (client: Socket) => void): Promise<Relay> {
  const url = new URL(databaseUrl);
  let target: number | null = Number(url.port);
  const server = createServer({ noDelay: true }, (client) => {
    if (target === null) return void client.resetAndDestroy();
    const upstream = connect({ host: "127.0.0.1", port: target, noDelay: true });
    upstream.on("error", () => client.destroy());
    client.on("close", () => upstream.destroy());
    client.pipe(upstream).pipe(client);
    watch?.(client);
  });
  const { port, sockets, close } = await listen(server);
  url.port = `${port}`;
  return {
    url: url.href,
    pointAt(next) {
      target = next;
      for (const socket of sockets) socket.destroy();
    },
    close,
  };
}
