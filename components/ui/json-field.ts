import { fieldError } from "@/components/api/request-error";

/** What a field for a JSON object starts with: nothing, for an empty one. */
export function jsonTextOf(value: unknown): string {
  const text = JSON.stringify(value ?? {}, null, 2);
  return text === "{}" ? "" : text;
}

/** The object typed into a field, or null for a blank one. Anything else throws that field's error. */
export function jsonObjectOf(field: string, text: string): Record<string, unknown> | null {
  if (text.trim() === "") return null;
  let value: unknown;
  try {
    value = JSON.parse(text.trim());
  } catch (error) {
    throw fieldError(field, `This is not JSON. ${error instanceof Error ? error.message : ""}`);
  }
  if (typeof value === "object" && value !== null && !Array.isArray(value)) return value as Record<string, unknown>;
  throw fieldError(field, "Give a JSON object, in curly braces.");
}
