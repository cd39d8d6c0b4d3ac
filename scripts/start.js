import { setUp } from "./setup/set-up.js";

await setUp();
process.argv.splice(2, 0, "start");
await import("../bin/hookyard.js");
