import { cpSync, readdirSync, symlinkSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { beforeAll, expect } from "vitest";
import { launch, ROOT } from "../support/process";
import { scratchDir } from "../support/scratch-dir";

async function npm(cwd, ...args) {
  const { code, stderr } = await launch("npm", [...args, "--offline", "--no-audit", "--no-fund"], { cwd }).exited;
  expect(code, stderr).toBe(0);
}

/** Packs the SDK and installs the tarball in an empty project. `sdk` is what that project gets from `require`. */
export function usePackedSdk() {
  const installed = { dir: "", sdk: null };
  beforeAll(async () => {
    // From a copy, since packing rebuilds dist/ and test files may run side by side.
    const copy = scratchDir("sdk-source");
    for (const part of ["sdk", "lib/signing"]) cpSync(join(ROOT, part), join(copy, part), { recursive: true });
    symlinkSync(join(ROOT, "node_modules"), join(copy, "node_modules"));
    const dir = scratchDir("sdk-user");
    await npm(copy, "pack", "./sdk", "--pack-destination", dir);
    const [tarball] = readdirSync(dir);
    writeFileSync(join(dir, "package.json"), "{}");
    await npm(dir, "install", `./${tarball}`);
    Object.assign(installed, { dir, sdk: createRequire(join(dir, "index.js"))("@hookyard/sdk") });
  });
  return installed;
}
