import { install } from "./setup/install.js";
import { setUp } from "./setup/set-up.js";

// Only the row that weighs the pages needs the dashboard, which is slow to build. It builds that itself.
await setUp("server");
install("bench");
const { tsImport } = await import("tsx/esm/api");
await tsImport("../bench/main.ts", { parentURL: import.meta.url, tsconfig: "bench/tsconfig.json" });
