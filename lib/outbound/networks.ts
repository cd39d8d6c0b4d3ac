import { isIP } from "node:net";
import ipaddr from "ipaddr.js";

type Address = ipaddr.IPv4 | ipaddr.IPv6;
type Network = [Address, number];

/** The networks that the operator allows deliveries to, although they are private. */
export type Networks = readonly Network[];

/** `allowed`: in the operator's networks. `public`: on the internet. `blocked`: anything else. */
export type AddressKind = "allowed" | "public" | "blocked";

const GLOBAL_UNICAST = ipaddr.parseCIDR("2000::/3");
const NAT64 = ipaddr.parseCIDR("64:ff9b::/96");
const SIX_TO_FOUR = ipaddr.parseCIDR("2002::/16");
// Azure serves its virtual machines' configuration from this address, which looks public.
const AZURE_HOST = ipaddr.parseCIDR("168.63.129.16/32");
const LOOPBACK = [ipaddr.parseCIDR("127.0.0.0/8"), ipaddr.parseCIDR("::1/128")];

/** Reads CIDRs separated by commas or spaces. A bare address stands for itself. */
export function parseNetworks(text: string): Networks {
  return text
    .split(/[\s,]+/)
    .filter(Boolean)
    .map(parseNetwork);
}

function parseNetwork(entry: string): Network {
  // Stricter than ipaddr.js, which would read the likely typo 10.1/16 as 10.0.0.1/16.
  const [, host = "", prefix] = /^([^/%]+)(?:\/(\d{1,3}))?$/.exec(entry) ?? [];
  const width = isIP(host) === 4 ? 32 : 128;
  const bits = prefix === undefined ? width : Number(prefix);
  if (!isIP(host) || bits > width) {
    throw new Error(`"${entry}" is not a CIDR. Write each network like 10.0.0.0/8 or fd00::/8.`);
  }
  const address = ipaddr.process(host);
  const isMapped = width === 128 && address.kind() === "ipv4";
  return isMapped && bits >= 96 ? [address, bits - 96] : [ipaddr.parse(host), bits];
}

export function classifyAddress(text: string, allowNetworks: Networks): AddressKind {
  if (!isIP(text) || !ipaddr.isValid(text)) return "blocked";
  // ipaddr.js reads the obsolete ::a.b.c.d as IPv4-mapped, which the kernel does not.
  if (/^::\d+\./.test(text)) return "blocked";
  const address = ipaddr.process(text);
  if (allowNetworks.some((network) => contains(network, address))) return "allowed";
  return isPublic(address) ? "public" : "blocked";
}

export function allowsLoopback(allowNetworks: Networks): boolean {
  return ["127.0.0.1", "::1"].some((address) => classifyAddress(address, allowNetworks) === "allowed");
}

/** Whether a name such as `billing.internal` could resolve into an allowed network. */
export function allowsOtherMachines(allowNetworks: Networks): boolean {
  return allowNetworks.some(
    ([address, bits]) => !LOOPBACK.some((loopback) => contains(loopback, address) && bits >= loopback[1]),
  );
}

function contains(network: Network, address: Address): boolean {
  return network[0].kind() === address.kind() && address.match(network);
}

function isPublic(address: Address): boolean {
  if (address.kind() === "ipv4") return address.range() === "unicast" && !contains(AZURE_HOST, address);
  // A gateway forwards these two forms to the IPv4 address inside them.
  const bytes = address.toByteArray();
  if (contains(NAT64, address)) return isPublic(new ipaddr.IPv4(bytes.slice(12)));
  if (contains(SIX_TO_FOUR, address)) return isPublic(new ipaddr.IPv4(bytes.slice(2, 6)));
  return address.range() === "unicast" && contains(GLOBAL_UNICAST, address);
}
