#!/usr/bin/env node
import { existsSync } from "node:fs";

const bundle = new URL("../dist/cli.js", import.meta.url);
if (!existsSync(bundle)) {
  console.error("Hookyard is not built. In a clone, run `npm run build`; from git, install with scripts allowed.");
  process.exit(1);
}
Object.assign(process.env, { NODE_ENV: "production" });
await import(bundle.href);
