export type ErrorDescription = {
  type: string;
  message: string;
  code?: string;
  stack?: string;
  cause?: ErrorDescription;
};

const MAX_CAUSES = 4;
const URL_CREDENTIALS = /(\w+:\/\/)[^\s/]*@/g;
const URL_PASSWORD = /(password=)[^\s&]+/gi;
const TOKENS = /\b(hy_[a-z]+_|whsec_|whsk_)[\w+/=-]{8,}/g;
// From the first quotation mark to the last: the quoted value may hold more of them.
const QUOTED = /["'].*["']/s;
// Data exceptions, and errors that a function raises, quote the value at fault.
const QUOTING_SQL_STATE = /^(22|P0)...$/;

/**
 * The parts of an error that are safe to log. Everything else is left out, because the errors of pg and Prisma
 * carry parameters and whole rows, and that of a bad URL carries the URL.
 */
export function describeError(error: unknown, depth = 0): ErrorDescription {
  if (!(error instanceof Error)) return { type: typeof error, message: typeof error === "string" ? mask(error) : "" };
  const code = "code" in error && typeof error.code === "string" ? error.code : undefined;
  const cause = error instanceof AggregateError ? error.errors[0] : error.cause;
  return {
    type: error.name === "error" ? "DatabaseError" : error.name,
    message: mask(safeMessage(error, code)),
    code,
    stack: depth === 0 ? frames(error) : undefined,
    cause: cause instanceof Error && depth < MAX_CAUSES ? describeError(cause, depth + 1) : undefined,
  };
}

function safeMessage(error: Error, code: string | undefined): string {
  if (error.name.startsWith("PrismaClient")) return prismaMessage(error);
  if (error.name === "DriverAdapterError" || error instanceof SyntaxError) return error.message.replace(QUOTED, "…");
  return withoutValues(error.message, code);
}

type PrismaMeta = {
  modelName?: string;
  driverAdapterError?: { cause?: { kind?: string; originalCode?: string; originalMessage?: string } };
};

/** Prisma's own message prints the arguments of the call. */
function prismaMessage(error: Error & { meta?: PrismaMeta }): string {
  const { kind, originalCode, originalMessage } = error.meta?.driverAdapterError?.cause ?? {};
  const call = /Invalid `([\w.$]+\(\))` invocation/.exec(error.message)?.[1] ?? error.meta?.modelName;
  const lastLine = error.message.trim().split("\n").at(-1)?.replace(QUOTED, "…");
  const reason = originalMessage ? withoutValues(originalMessage, originalCode) : (kind ?? lastLine);
  return [call, originalCode, reason].filter(Boolean).join(": ");
}

function withoutValues(message: string, sqlState = ""): string {
  return QUOTING_SQL_STATE.test(sqlState) ? message.replace(QUOTED, "…") : message;
}

/** A stack starts with the message, which may span lines that look like frames. */
function frames({ stack = "", message }: Error): string {
  return stack
    .replace(message, "")
    .split("\n")
    .filter((line) => line.startsWith("    at "))
    .join("\n");
}

export function mask(text: string): string {
  return text.replace(URL_CREDENTIALS, "$1…@").replace(URL_PASSWORD, "$1…").replace(TOKENS, "$1…");
}
