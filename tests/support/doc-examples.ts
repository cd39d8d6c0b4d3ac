import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "./process";

export function docPage(name: string) {
  return readFileSync(join(ROOT, "docs", name), "utf8");
}

/** The fenced blocks of one language on a page of the docs. */
export function codeBlocks(name: string, language: string) {
  const blocks = [...docPage(name).matchAll(/^```(\w*)\n(.*?)^```$/gms)];
  return blocks.filter(([, tag]) => tag === language).map(([, , code]) => code);
}

/** Points an example's URLs at the test's own servers, and refuses to let it run with any other. */
export function onLoopback(code: string, origins: Record<string, string>) {
  const local = Object.entries(origins).reduce((text, [from, to]) => text.replaceAll(from, to), code);
  const foreign = /https?:\/\/(?!127\.0\.0\.1:)\S+/.exec(local);
  if (foreign) throw new Error(`The example would call ${foreign[0]}`);
  return local;
}
