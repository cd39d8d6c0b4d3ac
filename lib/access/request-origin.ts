import type { Config } from "@/lib/runtime/config";

export type ReadHeader = (name: string) => string | null | undefined;
type Address = Pick<Config, "url" | "urlIsSet">;

const firstOf = (list: string | null | undefined): string | undefined => list?.split(",")[0]?.trim() || undefined;

function hostAskedFor(header: ReadHeader): string | undefined {
  return firstOf(header("x-forwarded-host") ?? header("host"))?.toLowerCase();
}

/** Whether a browser made the request from one of Hookyard's own pages. Null when the request does not say. */
export function isFromOwnPage(config: Address, header: ReadHeader): boolean | null {
  // The browser's own verdict holds whatever a proxy does to the host. It comes over HTTPS and on localhost only.
  const site = header("sec-fetch-site");
  if (site) return site === "same-origin" || site === "none";
  const origin = header("origin");
  if (!origin) return null;
  return origin === config.url || (URL.canParse(origin) && new URL(origin).host === hostAskedFor(header));
}

/** The origin that the person or program typed, which behind a proxy is not where the server listens. */
export function addressUsed(config: Address, header: ReadHeader): string {
  const origin = header("origin");
  if (origin && URL.canParse(origin) && isFromOwnPage(config, header)) return new URL(origin).origin;
  const host = hostAskedFor(header);
  if (host === undefined || (config.urlIsSet && host === new URL(config.url).host)) return config.url;
  const address = `${firstOf(header("x-forwarded-proto")) === "https" ? "https" : "http"}://${host}`;
  return URL.canParse(address) ? new URL(address).origin : config.url;
}

/** Where links for other people point. A link goes only to the caller, so trusting its Host misleads no one else. */
export function publicAddress(config: Address, header: ReadHeader): string {
  return config.urlIsSet ? config.url : addressUsed(config, header);
}
