import type { LookupAddress } from "node:dns";
import { lookup as lookupName } from "node:dns/promises";
import { isIP } from "node:net";
import { SendError } from "./explain-error";
import { classifyAddress } from "./networks";
import { HOW_TO_ALLOW, PLAIN_HTTP_PROBLEM, type UrlRules } from "./url-rules";

export type Lookup = (hostname: string) => Promise<LookupAddress[]>;
export type Resolver = (host: string) => Promise<string[]>;

export function createResolver(lookup: Lookup = (hostname) => lookupName(hostname, { all: true })): Resolver {
  // The system resolver has few threads. Sharing a look-up keeps a burst to one slow name from taking them all.
  const running = new Map<string, Promise<string[]>>();

  async function addressesOf(host: string): Promise<string[]> {
    const found = await lookup(host).catch((error: NodeJS.ErrnoException) => {
      if (error.code === "ENOTFOUND" || error.code === "ENODATA") return [];
      throw new SendError("dns", `The DNS look-up of ${host} failed (${error.code}). Check its name servers.`);
    });
    if (found.length > 0) return found.map(({ address }) => address);
    throw new SendError("dns", `${host} has no address in DNS. Check the URL's spelling and the name's DNS records.`);
  }

  return (host) => {
    if (isIP(host)) return Promise.resolve([host]);
    const addresses = running.get(host) ?? addressesOf(host).finally(() => running.delete(host));
    running.set(host, addresses);
    return addresses;
  };
}

/** The address guard: which of a host's addresses may be dialled. Throws when none may. */
export function dialableAddresses(url: URL, addresses: string[], rules: UrlRules): string[] {
  const kinds = addresses.map((address) => classifyAddress(address, rules.allowNetworks));
  // A name that leads into an allowed network often has other private addresses, as localhost has ::1.
  const allowed = addresses.filter((_, index) => kinds[index] === "allowed");
  if (allowed.length > 0) return allowed;
  // The address stays out of the sentence: a customer reads it, and could map the private network by its names.
  if (kinds.includes("blocked")) {
    throw new SendError("blocked", `${url.hostname} resolves to a private or reserved address. ${HOW_TO_ALLOW}`);
  }
  if (rules.requireHttps && url.protocol === "http:") throw new SendError("blocked", PLAIN_HTTP_PROBLEM);
  return addresses;
}
