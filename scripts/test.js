import { setUp } from "./setup/set-up.js";

await setUp();
process.argv.splice(2, 0, "run");
await import(new URL("../node_modules/vitest/vitest.mjs", import.meta.url).href);
