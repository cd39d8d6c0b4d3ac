export const RANGES = [
  { value: "1h", label: "1 hour", seconds: 3600 },
  { value: "24h", label: "24 hours", seconds: 86_400 },
  { value: "7d", label: "7 days", seconds: 7 * 86_400 },
  { value: "30d", label: "30 days", seconds: 30 * 86_400 },
] as const;

export type Range = (typeof RANGES)[number]["value"];

export function rangeOr(fallback: Range, asked: string): Range {
  return RANGES.find(({ value }) => value === asked)?.value ?? fallback;
}

/** When the last `range` began, if it is one. */
export function rangeStart(range: string): string | undefined {
  const seconds = RANGES.find(({ value }) => value === range)?.seconds;
  return seconds === undefined ? undefined : new Date(Date.now() - seconds * 1000).toISOString();
}
