import { type Credentials, MASK } from "@/lib/endpoints/address";
import { type HeaderMap, isSensitiveHeader } from "@/lib/endpoints/custom-headers";

/** The headers of a request before it is signed. */
export interface HeaderSet {
  sent: HeaderMap;
  logged: HeaderMap;
  /** Values to blank out of a response that echoes them. */
  secrets: string[];
}

const ALWAYS = { "content-type": "application/json", "user-agent": "Hookyard/1" };
const PLAIN: HeaderSet = { sent: ALWAYS, logged: ALWAYS, secrets: [] };

// A token may have any header name. Shorter values, such as "production", would blank out ordinary words.
const TOKEN_LENGTH = 16;

function mayBeCredential(name: string, value: string): boolean {
  return isSensitiveHeader(name) || (value.length >= TOKEN_LENGTH && !/^(accept|content-type|user-agent)$/.test(name));
}

/** Later layers override earlier ones: the instance's defaults, the project's, the URL's credentials, the endpoint's. */
export function headerSet(defaults: HeaderMap[], credentials: Credentials | null, custom: HeaderMap): HeaderSet {
  const basic = credentials && Buffer.from(`${credentials.username}:${credentials.password}`).toString("base64");
  const layers = [...defaults, basic ? { authorization: `Basic ${basic}` } : {}, custom];
  const entries = layers
    .flatMap((layer) => Object.entries(layer))
    .map(([name, value]) => [name.toLowerCase(), value] as const);
  if (entries.length === 0) return PLAIN;

  const secrets = entries
    .filter(([name, value]) => mayBeCredential(name, value))
    .map(([, value]) => value.replace(/^(Bearer|Basic) /i, ""));
  return {
    sent: { ...ALWAYS, ...Object.fromEntries(entries) },
    logged: { ...ALWAYS, ...Object.fromEntries(entries.map(([name]) => [name, MASK])) },
    secrets: credentials ? [...secrets, credentials.password || credentials.username] : secrets,
  };
}
