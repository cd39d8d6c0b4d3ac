import { type DestinationStream, type Logger, pino } from "pino";
import type { Config } from "./config";
import { describeError } from "./describe-error";
import { terminalLine } from "./terminal-line";

export type Log = Logger;
type Output = DestinationStream & { isTTY?: boolean };

// A net under the rule that no caller logs a secret.
const SECRET_FIELDS = ["password", "secret", "secretKey", "apiKey", "token", "authorization", "cookie", "databaseUrl"];

/** JSON lines, or aligned text on a terminal. Log an error as `{ err }`. */
export function createLog(
  { logLevel, logFormat }: Pick<Config, "logLevel"> & Partial<Pick<Config, "logFormat">>,
  output: Output = process.stdout,
): Log {
  const coloured = Boolean(output.isTTY) && !process.env.NO_COLOR;
  const asText = logFormat ? logFormat === "text" : output.isTTY;
  return pino(
    {
      level: logLevel,
      base: undefined,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (level) => ({ level }) },
      serializers: { err: describeError, error: describeError },
      redact: SECRET_FIELDS,
      hooks: {
        logMethod(args, method) {
          // Given an error and no message, pino would copy the error's own message, unfiltered.
          if (args.length === 1 && typeof args[0] === "object") method.call(this, args[0], "");
          else method.apply(this, args);
        },
      },
    },
    asText ? { write: (line) => output.write(terminalLine(line, coloured)) } : output,
  );
}
