import { isIPv6, type Socket } from "node:net";

// RFC 8305's head start for each address before the next one is tried.
const STAGGER_MS = 250;
// A DNS answer can hold hundreds of addresses, and each one tried costs a socket.
const MAX_ADDRESSES = 8;

/**
 * Connects to the first address that answers. Node.js's own `autoSelectFamily` gives an address up when it tries the
 * next, which loses a slow working one to a dead one; here each keeps running until one wins.
 */
export function dial(addresses: string[], open: (address: string) => Socket, signal: AbortSignal): Promise<Socket> {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const waiting = alternateFamilies(addresses).slice(0, MAX_ADDRESSES);
    const dialling = new Set<Socket>();
    const errors: NodeJS.ErrnoException[] = [];
    let stagger: NodeJS.Timeout | undefined;

    function stop(): void {
      clearTimeout(stagger);
      signal.removeEventListener("abort", fail);
      for (const socket of dialling) socket.destroy();
      dialling.clear();
    }

    function fail(): void {
      stop();
      // A refusal says more than the "no route" of an address family that this machine lacks.
      reject(signal.reason ?? errors.find(({ code }) => code === "ECONNREFUSED") ?? errors.at(-1));
    }

    function tryNext(): void {
      clearTimeout(stagger);
      const address = waiting.shift();
      if (address === undefined) {
        if (dialling.size === 0) fail();
        return;
      }
      const socket = open(address);
      dialling.add(socket);
      if (waiting.length > 0) stagger = setTimeout(tryNext, STAGGER_MS);
      socket.on("error", (error) => {
        if (!dialling.delete(socket)) return;
        errors.push(error);
        tryNext();
      });
      socket.once("connect", () => {
        dialling.delete(socket);
        stop();
        resolve(socket);
      });
    }

    signal.addEventListener("abort", fail);
    tryNext();
  });
}

function alternateFamilies(addresses: string[]): string[] {
  const startsWithIPv6 = isIPv6(addresses[0] ?? "");
  const first = addresses.filter((address) => isIPv6(address) === startsWithIPv6);
  const second = addresses.filter((address) => isIPv6(address) !== startsWithIPv6);
  return [
    ...first.flatMap((address, index) => [address, ...second.slice(index, index + 1)]),
    ...second.slice(first.length),
  ];
}
