import { invalid } from "@/lib/http/errors";
import { type Definition, FORMAT_DEFAULTS } from "@/lib/signing/format";
import { generateSecret, secretProblem } from "@/lib/signing/secret";

// What a secret must satisfy while no endpoint uses it.
const ANY_TEXT_FORMAT: Definition = { ...FORMAT_DEFAULTS, headers: {} };

/** The typed key, or a generated one, that each of the formats can sign with. Else a 422 for `field`. */
export function usableKey(field: string, typed: string | null | undefined, formats: Definition[]): string {
  const key = typed ?? generateSecret(formats.find((format) => format.key === "hex"));
  for (const format of formats.length > 0 ? formats : [ANY_TEXT_FORMAT]) {
    const problem = secretProblem(format, key);
    if (problem) throw invalid(field, problem);
  }
  return key;
}
