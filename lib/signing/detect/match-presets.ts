import type { Definition, Format, Json } from "../format";
import { formatHeaderNames } from "../header-rules";
import { layoutOf } from "../layout";
import { normalizeBody } from "../normalize";
import { PRESETS } from "../presets";
import { parseJson, requestReader } from "../read-request";
import { verifyRequest } from "../verify";
import { type Capture, timestampUnit } from "./capture";

/** A capture is usually hours old, so its age is not held against it. */
export function verifiesCapture(format: Definition, { headers, body, secret, url }: Capture): boolean {
  return verifyRequest({ format, headers, body, url, secrets: [secret], toleranceSeconds: Number.POSITIVE_INFINITY })
    .ok;
}

function fitsEnvelope(envelope: Json, value: unknown): boolean {
  if (typeof envelope !== "object" || envelope === null) return value !== undefined;
  if (typeof value !== "object" || value === null) return false;
  return Object.entries(envelope).every(([key, member]) => fitsEnvelope(member, Reflect.get(value, key)));
}

function isNormalized(body: Buffer): boolean {
  try {
    return normalizeBody(body).body.equals(body);
  } catch {
    // Not JSON, or nested too deeply to write again.
    return false;
  }
}

function couldHaveSent(preset: Format, capture: Capture): boolean {
  if (!verifiesCapture(preset, capture)) return false;
  const timestamp = requestReader(capture.headers, capture.body)(layoutOf(preset).carriers("timestamp"));
  if (timestamp && timestampUnit(timestamp) !== preset.timestamp) return false;
  if (preset.envelope && !fitsEnvelope(preset.envelope, parseJson(capture.body))) return false;
  return preset.body === "exact" || isNormalized(capture.body);
}

/** The presets that explain the capture: those whose every header is in it, the fullest first, and the others. */
export function matchPresets(capture: Capture): { complete: Format[]; partial: Format[] } {
  const matches = [...PRESETS.values()]
    .filter((preset) => couldHaveSent(preset, capture))
    .sort((a, b) => Object.keys(b.headers).length - Object.keys(a.headers).length);
  const isComplete = (preset: Format): boolean => formatHeaderNames(preset).every((name) => name in capture.headers);
  return { complete: matches.filter(isComplete), partial: matches.filter((preset) => !isComplete(preset)) };
}
