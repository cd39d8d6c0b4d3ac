import { randomInt } from "node:crypto";
import dgram from "node:dgram";
import { once } from "node:events";
import { freePort } from "@/lib/db/embedded/free-port";

// Below the ports that a system hands to whoever asks for any, and above those that fetch refuses.
const RANGE = [20_000, 32_000] as const;

/**
 * A loopback port that stays free until its caller binds it, even minutes later, while other tests start servers.
 * The UDP port of the same number is the reservation: it keeps other callers off, and ends with this process.
 */
export async function reservePort(): Promise<number> {
  for (let tries = 0; tries < 100; tries++) {
    const port = randomInt(...RANGE);
    const reservation = dgram.createSocket("udp4").unref();
    const isOurs = await once(reservation.bind(port, "127.0.0.1"), "listening").catch(() => false);
    if (isOurs && (await freePort(port)) === port) return port;
    reservation.close();
  }
  throw new Error(`No port from ${RANGE.join(" to ")} is free.`);
}
