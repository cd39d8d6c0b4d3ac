import { createServer } from "node:http";
import { connect, type Socket } from "node:net";
import { type Listening, listen } from "./listen";

export type ProxyRequest = { method?: string; target?: string; authorization?: string };

/** An egress proxy that tunnels to one loopback port whatever it is asked for, and answers plain HTTP itself. */
export async function startEgressProxy(
  tunnelPort: number,
  connectStatus = 200,
): Promise<Listening & { url: string; requests: ProxyRequest[] }> {
  const requests: ProxyRequest[] = [];
  const server = createServer((request, response) => {
    requests.push({
      method: request.method,
      target: request.url,
      authorization: request.headers["proxy-authorization"],
    });
    request.resume().on("end", () => response.end("from the proxy"));
  });
  server.on("connect", (request, client: Socket) => {
    requests.push({ method: "CONNECT", target: request.url, authorization: request.headers["proxy-authorization"] });
    client.write(`HTTP/1.1 ${connectStatus} Proxy\r\n\r\n`);
    if (connectStatus !== 200) return;
    const upstream = connect(tunnelPort, "127.0.0.1").on("error", () => client.destroy());
    client.on("close", () => upstream.destroy());
    client.pipe(upstream).pipe(client);
  });
  const listening = await listen(server);
  return { ...listening, url: `http://127.0.0.1:${listening.port}`, requests };
}
