import { isUtf8 } from "node:buffer";
import { readFile } from "node:fs/promises";
import { buffer } from "node:stream/consumers";
import { OperatorError } from "@/lib/db/operator-error";
import { withoutBom } from "@/lib/http/parse-json";

const SAVE_AS_UTF8 = "Save the input as UTF-8.";
const FILE_PROBLEMS: Record<string, string> = {
  ENOENT: "does not exist",
  EISDIR: "is a folder",
  EACCES: "may not be read",
};

/** A file, or standard input for `-`. */
export async function readInput(file: string): Promise<Buffer> {
  if (file === "-") {
    if (process.stdin.isTTY) throw new OperatorError("There is no input.", "Name a file, or pipe one in. See --help.");
    return buffer(process.stdin);
  }
  return readFile(file).catch((error: NodeJS.ErrnoException) => {
    throw new OperatorError(
      `The file ${file} ${FILE_PROBLEMS[error.code ?? ""] ?? `cannot be read (${error.code})`}.`,
      "Check its path.",
    );
  });
}

/** By its byte-order mark or, since JSON and HTTP start in ASCII, by where the first zero byte lies. */
function wideEncodingOf(bytes: Buffer): string | null {
  const start = bytes.toString("hex", 0, 4);
  if (/^(?:fffe0000|0000feff|..000000|000000..)$/.test(start))
    throw new OperatorError("The input is UTF-32.", SAVE_AS_UTF8);
  if (/^(?:fffe|..00)/.test(start)) return "utf-16le";
  return /^(?:feff|00)/.test(start) ? "utf-16be" : null;
}

/** Converts UTF-16, which PowerShell writes, and drops a byte-order mark. Other bytes stay as they are. */
export function asUtf8(bytes: Buffer): Buffer {
  const encoding = wideEncodingOf(bytes);
  if (!encoding) return withoutBom(bytes);
  try {
    return Buffer.from(new TextDecoder(encoding, { fatal: true }).decode(bytes));
  } catch {
    throw new OperatorError("The input starts as UTF-16, but is cut short or damaged.", SAVE_AS_UTF8);
  }
}

/** Never guesses a code page: the same byte is a different letter in each. */
export function requireUtf8(bytes: Buffer): Buffer {
  if (isUtf8(bytes)) return bytes;
  const lines = bytes.toString("latin1").split(/\r\n|[\r\n]/);
  const line = lines.findIndex((text) => !isUtf8(Buffer.from(text, "latin1"))) + 1;
  throw new OperatorError(`Line ${line} is not UTF-8; it may be in a legacy code page.`, SAVE_AS_UTF8);
}
