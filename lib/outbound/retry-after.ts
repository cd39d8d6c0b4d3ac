// Longer waits are more often a mistake than meant, and would hold back a whole endpoint.
const MAX_RETRY_AFTER_SECONDS = 3600;

// Date.parse makes a date of nearly anything ("soon 5"), so a value must first look like one of HTTP's three forms.
const HTTP_DATE = /^[A-Z][a-z]{2,8},? [\w -]+ \d\d:\d\d:\d\d (GMT|UTC|[+-]\d{4}|\d{4})$/;

/** The wait that a 429 or 503 asks for. Null for other statuses, for nonsense, and for a time that has passed. */
export function retryAfterSeconds(statusCode: number, headers: Record<string, string>, now?: number): number | null {
  if (statusCode !== 429 && statusCode !== 503) return null;
  const value = headers["retry-after"]?.trim() ?? "";
  const seconds = /^\d+(\.\d+)?$/.test(value) ? Number(value) : (parseHttpDate(value) - (now ?? Date.now())) / 1000;
  return seconds > 0 ? Math.min(Math.ceil(seconds), MAX_RETRY_AFTER_SECONDS) : null;
}

function parseHttpDate(value: string): number {
  if (!HTTP_DATE.test(value)) return Number.NaN;
  // The asctime form ends in its year and names no zone, but means GMT.
  return Date.parse(/ \d{4}$/.test(value) ? `${value} GMT` : value);
}
