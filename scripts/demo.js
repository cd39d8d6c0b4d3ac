import { setUp } from "./setup/set-up.js";

await setUp();
const { tsImport } = await import("tsx/esm/api");
await tsImport(process.argv[2] === "screenshots" ? "../demo/screenshots.ts" : "../demo/main.ts", import.meta.url);
