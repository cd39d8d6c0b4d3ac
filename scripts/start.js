// package.json runs this with `exec`, so that npm's signals reach it and npm waits for it; and again without,
// for a shell that has no `exec`.
import { setUp } from "./setup/set-up.js";

await setUp();
process.argv.splice(2, 0, "start");
await import("../bin/hookyard.js");
