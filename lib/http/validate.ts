import type { z } from "zod";
import { ApiError, type FieldProblem } from "./errors";
import { RawJson } from "./raw-json";

// A batch of a thousand bad messages needs no thousand-line answer.
const MAX_PROBLEMS = 20;
const UNSTORABLE = /[\0\p{Surrogate}]/u;

/** The path to the first text that PostgreSQL would refuse or change. */
function findUnstorable(value: unknown): string[] | undefined {
  if (typeof value === "string") return UNSTORABLE.test(value) ? [] : undefined;
  if (typeof value !== "object" || value === null || value instanceof RawJson) return undefined;
  for (const [key, child] of Object.entries(value)) {
    const path = UNSTORABLE.test(key) ? [] : findUnstorable(child);
    if (path) return [key, ...path];
  }
  return undefined;
}

export function requireStorable(place: string, value: unknown): void {
  const path = findUnstorable(value);
  if (!path) return;
  const msg = "Text here may not hold a NUL character or half of a surrogate pair.";
  throw new ApiError(422, "validation", [{ loc: [place, ...path], msg, type: "value_error" }]);
}

const nameMissingFields: z.core.$ZodErrorMap = (issue) =>
  issue.code === "invalid_type" && issue.input === undefined ? "This field is required." : undefined;

export function validate<Schema extends z.ZodType>(place: string, schema: Schema, input: unknown): z.output<Schema> {
  const result = schema.safeParse(input);
  if (result.success) {
    requireStorable(place, result.data);
    return result.data;
  }
  // Parsed again only on failure: an error map takes zod off its fast path.
  const { issues } = schema.safeParse(input, { error: nameMissingFields }).error ?? result.error;
  const problems = issues
    .slice(0, MAX_PROBLEMS)
    .map((issue): FieldProblem => ({ loc: [place, ...issue.path.map(String)], msg: issue.message, type: issue.code }));
  throw new ApiError(422, "validation", problems);
}
