import type { Command } from "commander";
import { OperatorError } from "@/lib/db/operator-error";
import { Hookyard } from "@/sdk/src/client";

export type Connection = { url?: string; apiKey?: string };

/** For the commands that go through the API, and so work from any machine. */
export function withConnectionOptions(command: Command): Command {
  return command
    .option("--url <url>", "where Hookyard runs (default: HOOKYARD_URL, else 127.0.0.1 and PORT)")
    .option("--api-key <key>", "an API key (default: HOOKYARD_API_KEY, which stays out of the shell's history)");
}

export function requireHttpUrl(url: string, option: string): URL {
  const parsed = URL.canParse(url) ? new URL(url) : null;
  if (parsed && /^https?:$/.test(parsed.protocol) && !parsed.username && !parsed.password) return parsed;
  throw new OperatorError(
    `${option} is not a URL that can be used.`,
    "Start it with http:// or https://, and leave out any password.",
  );
}

export function connect(
  { url, apiKey = process.env.HOOKYARD_API_KEY }: Connection,
  names = { url: "--url", key: "--api-key or set HOOKYARD_API_KEY" },
): Hookyard {
  const address = url ?? (process.env.HOOKYARD_URL || `http://127.0.0.1:${process.env.PORT || 3000}`);
  if (!apiKey || !/^[!-~]+$/.test(apiKey.trim()))
    throw new OperatorError("There is no usable API key.", `Pass ${names.key}.`);
  return new Hookyard({ url: requireHttpUrl(address, names.url).href, apiKey });
}
