import { runNode } from "./step.js";

const SOURCES = ["app", "components", "lib", "public", "sdk/src", "proxy.ts"];
const SETTINGS = ["next.config.js", "postcss.config.js", "postcss.config.mjs", "package-lock.json", "tsconfig.json"];

/** @type {import("./step.js").Step} */
export const dashboard = {
  title: "Building the dashboard",
  inputs: [...SOURCES, ...SETTINGS],
  output: ".next",
  run: () =>
    runNode("node_modules/next/dist/bin/next", ["build"], { NODE_ENV: "production", NEXT_TELEMETRY_DISABLED: "1" }),
};
