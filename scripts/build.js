import { setUp } from "./setup/set-up.js";

await setUp(process.argv[2]);
