import { generate } from "./setup/generate.js";
import { runStep } from "./setup/step.js";

await runStep(generate);
