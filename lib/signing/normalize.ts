/** Strings are matched too, so that digits inside them are passed over. */
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

const NUMBER_CHANGED =
  "This format rewrites the body as JavaScript would, and that changed the value of a number. " +
  "Send such numbers as strings, or choose a format with an exact body.";

/** The body as a receiver gets it from `JSON.stringify(JSON.parse(body))`. */
export function normalizeBody(body: Buffer): { body: Buffer; warning: string | null } {
  const text = body.toString();
  const normalized = JSON.stringify(JSON.parse(text));
  if (normalized === text) return { body, warning: null };
  return { body: Buffer.from(normalized), warning: losesNumber(text) ? NUMBER_CHANGED : null };
}

function losesNumber(json: string): boolean {
  for (const [token] of json.matchAll(STRING_OR_NUMBER)) {
    if (!token.startsWith('"') && decimalValue(token) !== decimalValue(String(Number(token)))) return true;
  }
  return false;
}

/** One spelling for each magnitude, so that 12.50, 12.5 and 1.25e1 compare equal. */
function decimalValue(number: string): string {
  const [mantissa = "", exponent = "0"] = number.replace(/^-/, "").split(/e/i);
  const [whole = "", fraction = ""] = mantissa.split(".");
  const digits = (whole + fraction).replace(/^0+/, "");
  let end = digits.length;
  while (digits[end - 1] === "0") end--;
  return end === 0 ? "0" : `${digits.slice(0, end)}e${Number(exponent) - fraction.length + digits.length}`;
}
