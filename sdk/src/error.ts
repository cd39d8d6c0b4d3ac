/** One field's problem in a 422 answer. */
export type ErrorProblem = { loc: string[]; msg: string; type: string };

/** A request that failed for good. `status` is 0 when no answer came. */
export class HookyardError extends Error {
  override readonly name = "HookyardError";

  constructor(
    message: string,
    readonly status: number,
    readonly code: string,
    readonly problems: ErrorProblem[] = [],
    options?: { cause: unknown },
  ) {
    super(message, options);
  }
}

export function errorFromAnswer(status: number, text: string): HookyardError {
  let answer: { code?: string; detail?: unknown } | null = null;
  try {
    answer = JSON.parse(text);
  } catch {
    // A proxy's error page, or not Hookyard at all.
  }
  const detail = answer?.detail;
  if (typeof detail === "string") return new HookyardError(detail, status, answer?.code ?? "error");
  if (Array.isArray(detail)) {
    const problems: ErrorProblem[] = detail;
    const lines = problems.map(({ loc, msg }) => (loc.length > 1 ? `${loc.slice(1).join(".")}: ${msg}` : msg));
    return new HookyardError(lines.join(" "), status, "validation", problems);
  }
  return new HookyardError(
    `The server answered ${status}, but not as the API does. Check its URL.`,
    status,
    "unexpected_answer",
  );
}
