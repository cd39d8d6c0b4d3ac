import fs from "node:fs";
import path from "node:path";
import { inject } from "vitest";

/** A new, empty folder that is deleted after the run. */
export function scratchDir(prefix = "dir"): string {
  return fs.mkdtempSync(path.join(inject("scratchDir"), `${prefix}-`));
}
