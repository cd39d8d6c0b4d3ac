import fs from "node:fs";
import { parse } from "dotenv";

/** Adds the variables of ./.env to the environment. What is already set wins. */
export function loadEnvFile(): void {
  if (!fs.statSync(".env", { throwIfNoEntry: false })?.isFile()) return;
  for (const [name, value] of Object.entries(parse(decodeText(fs.readFileSync(".env"))))) process.env[name] ??= value;
}

/** Windows editors and PowerShell save text with a byte-order mark, often as UTF-16. */
export function decodeText(bytes: Buffer): string {
  const mark = bytes.subarray(0, 2).toString("hex");
  return new TextDecoder({ fffe: "utf-16le", feff: "utf-16be" }[mark] ?? "utf-8").decode(bytes);
}
