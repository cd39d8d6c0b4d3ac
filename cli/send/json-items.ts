import { childSpans, valueSpan } from "@/lib/http/json-spans";
import { describeSyntaxError } from "@/lib/http/parse-json";

/** A value with the bytes that it was written with, and the line where it starts. */
export type JsonItem = { line: number; bytes: Buffer; value: unknown };

export class BadLine extends Error {
  constructor(line: number, problem: string) {
    super(`Line ${line}: ${problem}`);
  }
}

const BOM = Buffer.from("\ufeff");
const LF = 0x0a;
const CR = 0x0d;

/** Offsets must be asked for in rising order, which keeps a long file to one pass. */
function lineCounter(bytes: Buffer): (offset: number) => number {
  let at = 0;
  let line = 1;
  return (offset) => {
    for (; at < offset; at++) if (bytes[at] === LF || (bytes[at] === CR && bytes[at + 1] !== LF)) line++;
    return line;
  };
}

function parseItem(bytes: Buffer, line: number): JsonItem {
  const text = bytes.toString();
  try {
    return { line, bytes, value: JSON.parse(text) };
  } catch {
    const cause = describeSyntaxError("\n".repeat(line - 1) + text).replace(/ \(position \d+\)$/, "");
    throw new BadLine(line, `what starts here is not JSON: ${cause}.`);
  }
}

/** Reads values that follow one another, as in JSON Lines or the output of jq. A top-level array gives its items. */
export function* jsonItems(bytes: Buffer): Generator<JsonItem> {
  const lineAt = lineCounter(bytes);
  for (let span = valueSpan(bytes); span.start < bytes.length; span = valueSpan(bytes, span.end)) {
    // Files that were joined with cat bring their byte-order marks along.
    if (BOM.equals(bytes.subarray(span.start, span.start + BOM.length))) {
      span.end = span.start + BOM.length;
      continue;
    }
    const item = parseItem(bytes.subarray(span.start, Math.max(span.end, span.start + 1)), lineAt(span.start));
    if (!Array.isArray(item.value)) {
      yield item;
      continue;
    }
    for (const [index, { start, end }] of childSpans(bytes, span.start).entries()) {
      yield { line: lineAt(start), bytes: bytes.subarray(start, end), value: item.value[index] };
    }
  }
}
