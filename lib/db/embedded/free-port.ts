import { once } from "node:events";
import net from "node:net";

/** A loopback port that nothing listens on: `preferred` if it is free. */
export async function freePort(preferred = 0): Promise<number> {
  const server = net.createServer();
  try {
    await once(server.listen(preferred, "127.0.0.1"), "listening");
  } catch (error) {
    if (preferred === 0) throw error;
    return freePort();
  }
  const { port } = server.address() as net.AddressInfo;
  await once(server.close(), "close");
  return port;
}
