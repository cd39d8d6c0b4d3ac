import { styleText } from "node:util";
import type { ErrorDescription } from "./describe-error";

type Entry = { time: string; level: string; msg?: string; err?: ErrorDescription } & Record<string, unknown>;

const LEVEL_COLOURS: Record<string, "red" | "yellow" | "green"> = {
  fatal: "red",
  error: "red",
  warn: "yellow",
  info: "green",
};

/** One JSON log line, laid out for a person. */
export function terminalLine(json: string, coloured: boolean): string {
  const { time, level, msg = "", err, ...fields }: Entry = JSON.parse(json);
  const paint = (colour: Parameters<typeof styleText>[0], text: string) => (coloured ? styleText(colour, text) : text);
  const parts = [
    paint("gray", new Date(time).toTimeString().slice(0, 8)),
    paint(LEVEL_COLOURS[level] ?? "gray", level.padEnd(5)),
    printable(msg),
    ...Object.entries(fields).map(([name, value]) => paint("gray", `${name}=`) + show(value)),
  ];
  const lines = [parts.join(" ")];
  for (let error = err; error; error = error.cause) lines.push(`  ${error.type}: ${printable(error.message)}`);
  if (err?.stack && LEVEL_COLOURS[level] === "red") lines.push(paint("gray", err.stack));
  return `${lines.join("\n")}\n`;
}

function show(value: unknown): string {
  return printable(typeof value === "string" && /^\S+$/.test(value) ? value : JSON.stringify(value));
}

/** Text from a receiver or a caller must not move the cursor or forge a line. */
function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, " ");
}
