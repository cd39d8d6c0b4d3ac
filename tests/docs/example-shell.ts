import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { onLoopback } from "../support/doc-examples";
import { type Env, launch } from "../support/process";
import { API_KEY, BIN } from "../support/product";
import { scratchDir } from "../support/scratch-dir";

/** Runs the docs' commands as a reader would: with `hookyard` on the PATH, and this product's address and key set. */
export function exampleShell(product: { url: string; env: Env }) {
  function shell(code: string, origins = {}) {
    const cwd = scratchDir("example");
    writeFileSync(join(cwd, "hookyard"), `#!/bin/sh\nexec "${process.execPath}" "${BIN}" "$@"\n`, { mode: 0o755 });
    const env = {
      ...product.env,
      PATH: `${cwd}:${process.env.PATH}`,
      HOOKYARD_URL: product.url,
      HOOKYARD_API_KEY: API_KEY,
      SVIX_AUTH_TOKEN: API_KEY,
    };
    return launch("bash", ["-euo", "pipefail", "-c", onLoopback(code, origins)], { cwd, env });
  }

  /** Runs blocks in order, and returns what each printed. */
  async function runAll(blocks: string[], origins = {}) {
    const outputs = [];
    for (const block of blocks) {
      const { code, stdout, stderr } = await shell(block, origins).exited;
      expect(code, `${block}\n${stdout}${stderr}`).toBe(0);
      outputs.push(stdout);
    }
    return outputs;
  }

  return { shell, runAll };
}
