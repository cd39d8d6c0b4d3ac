import { createServer, type RequestListener } from "node:http";
import { createServer as createTcpServer, isIP, type Server, type Socket } from "node:net";
import { onTestFinished } from "vitest";
import { createOutboundClient, type OutboundOptions } from "@/lib/outbound/client";
import type { OutboundRequest } from "@/lib/outbound/exchange";
import { parseNetworks } from "@/lib/outbound/networks";
import { listen } from "../support/listen";

export const found = (...addresses: string[]) => addresses.map((address) => ({ address, family: isIP(address) }));

/** A client that may reach 127.0.0.1, and for which every name is 127.0.0.1. */
export function sender(options: Partial<OutboundOptions> = {}) {
  const client = createOutboundClient({
    allowNetworks: parseNetworks("127.0.0.1"),
    lookup: async () => found("127.0.0.1"),
    ...options,
  });
  onTestFinished(() => client.close());
  return (url: string, request: Partial<OutboundRequest> = {}) =>
    client.send({ url, headers: {}, body: Buffer.from("{}"), timeoutMs: 20_000, ...request });
}

export async function serve(server: Server, scheme = "http") {
  const listening = await listen(server);
  onTestFinished(listening.close);
  return { ...listening, url: `${scheme}://127.0.0.1:${listening.port}/hook` };
}

export const serveHttp = (listener: RequestListener = (_, response) => response.end("ok")) =>
  serve(createServer(listener));

/** Calls `answer` for each request, with its number on that connection. */
export function serveBytes(answer: (socket: Socket, nth: number) => void) {
  return serve(
    createTcpServer((socket) => {
      let nth = 0;
      socket.on("data", () => answer(socket, ++nth));
    }),
  );
}
