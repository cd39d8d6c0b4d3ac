import { Command } from "commander";
import { OperatorError } from "@/lib/db/operator-error";
import { describeSyntaxError } from "@/lib/http/parse-json";
import { type Detection, detectFormat } from "@/lib/signing/detect/detect";
import { parseHeaderLines } from "@/lib/signing/detect/header-lines";
import type { Definition } from "@/lib/signing/format";
import { definitionSchema } from "@/lib/signing/format-schema";
import { PRESETS } from "@/lib/signing/presets";
import { parseJson } from "@/lib/signing/read-request";
import { verifyRequest } from "@/lib/signing/verify";
import { printResult } from "./support/output";
import { asUtf8, readInput, requireUtf8 } from "./support/read-input";

type Options = { secret?: string; format?: string; header?: string[]; endpointUrl?: string; ignoreAge?: boolean };
type Captured = { headers: Record<string, string>; body: Buffer };

export const verifyCommand = new Command("verify")
  .description("check a captured request's signature, and say why it fails; needs no server")
  .argument("[file]", "the request: its headers, a blank line and its body; with --header, the body alone", "-")
  .option("-s, --secret <secret>", "the secret or public key (default: WEBHOOK_SECRET)")
  .option("--format <name-or-file>", "a preset, or a JSON file with a definition; detected when left out")
  .option("-H, --header <line>", '"Name: value"; may be repeated', (line, lines: string[] = []) => [...lines, line])
  .option("--endpoint-url <url>", "the receiver's URL, for a format that signs it")
  .option("--ignore-age", "accept a timestamp that is more than 5 minutes off")
  .action(async (file: string, options: Options, command: Command) => {
    const secret = (options.secret ?? process.env.WEBHOOK_SECRET)?.trim();
    if (!secret) throw new OperatorError("There is no secret.", "Pass --secret, or set WEBHOOK_SECRET.");
    const input = await readInput(file);
    const request = options.header
      ? { headers: parseHeaderLines(options.header.join("\n")), body: input }
      : parseRequest(asUtf8(input));
    const capture = { ...request, secret, url: options.endpointUrl };

    const detection = await detectFormat(capture);
    const match = options.format ? await readFormat(options.format) : detection.matches[0];
    const toleranceSeconds = options.ignoreAge ? Number.POSITIVE_INFINITY : undefined;
    const verdict = match
      ? verifyRequest({ ...capture, format: match.format, secrets: [secret], toleranceSeconds })
      : ({ ok: false, reason: "no_format", message: "No format signs this request with this secret." } as const);

    if (verdict.ok) {
      const text = `Valid, in ${nameOf(match)}.${verdict.id ? ` Its id is ${verdict.id}.` : ""}`;
      return printResult(command, { valid: true, id: verdict.id, ...match }, text);
    }
    const { reason, message } = verdict;
    const hints =
      reason === "stale_timestamp"
        ? ["The signature itself is right. For an old capture, pass --ignore-age."]
        : hintsFrom(detection);
    printResult(command, { valid: false, reason, message, hints }, [`Not valid. ${message}`, ...hints].join("\n"));
    process.exitCode = 1;
  });

function nameOf(match: Detection["matches"][number] | undefined): string {
  return match?.preset ? `the format ${match.preset}` : `the format ${JSON.stringify(match?.format)}`;
}

function hintsFrom({ matches: [match], hints }: Detection): string[] {
  return match ? [...hints, `It is valid in ${nameOf(match)}.`] : hints;
}

function parseRequest(bytes: Buffer): Captured {
  const text = bytes.toString("latin1");
  const start = text.length - text.trimStart().length;
  const gap = /\r?\n\r?\n/.exec(text.slice(start));
  const headers = gap ? parseHeaderLines(text.slice(start, start + gap.index)) : {};
  if (!gap || Object.keys(headers).length === 0) {
    throw new OperatorError(
      "The input is not headers, a blank line and a body.",
      "For a body alone, pass its headers with --header.",
    );
  }
  const body = bytes.subarray(start + gap.index + gap[0].length);
  // An editor ends a file with a newline. Content-Length tells whether the body had it.
  const length = Number(headers["content-length"] || body.length);
  return {
    headers,
    body: length > 0 && body.toString("latin1", length).trim() === "" ? body.subarray(0, length) : body,
  };
}

async function readFormat(nameOrFile: string): Promise<{ format: Definition; preset: string | null }> {
  const preset = PRESETS.get(nameOrFile);
  if (preset) return { format: preset, preset: preset.name };
  const file = await readInput(nameOrFile).catch(() => {
    throw new OperatorError(
      `${nameOrFile} is neither a preset nor a file that can be read.`,
      `The presets are ${[...PRESETS.keys()].join(", ")}.`,
    );
  });
  const bytes = requireUtf8(asUtf8(file));
  const json = parseJson(bytes);
  const { data, error } = definitionSchema.safeParse(json);
  if (data) return { format: data, preset: null };
  const problems =
    json === undefined
      ? `${describeSyntaxError(bytes.toString())}.`
      : error.issues.map(({ path, message }) => `${path.join(".")}: ${message}`).join(" ");
  throw new OperatorError(`${nameOrFile} is not a format's definition:`, problems);
}
