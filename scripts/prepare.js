import fs from "node:fs";
import { setUp } from "./setup/set-up.js";
import { ROOT } from "./setup/step.js";

// npm runs this for `npm pack` and for an install from git, which both need the build. It also runs it after
// every `npm install` in a clone, which should not wait for one.
const { npm_command: command = "", npm_config_local_prefix: project = ROOT } = process.env;
const isOwnInstall = !["pack", "publish"].includes(command) && fs.realpathSync(project) === fs.realpathSync(ROOT);
if (!isOwnInstall) await setUp();
