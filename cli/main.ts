import { Command } from "commander";
import { OperatorError } from "@/lib/db/operator-error";
import { describeError } from "@/lib/runtime/describe-error";
import { loadEnvFile } from "@/lib/runtime/env-file";
import { version } from "@/package.json";
import { HookyardError } from "@/sdk/src/error";
import { backupCommand } from "./backup";
import { changeKeyCommand } from "./change-key";
import { doctorCommand } from "./doctor";
import { importCommand } from "./import";
import { keyCommand } from "./key";
import { listenCommand } from "./listen";
import { restoreCommand } from "./restore";
import { sendCommand } from "./send";
import { startCommand } from "./start";
import { wantsJson } from "./support/output";
import { userCommand } from "./user";
import { verifyCommand } from "./verify";
import { workerCommand } from "./worker";

const COMMANDS = [
  // Running
  startCommand,
  workerCommand,
  // Developing
  listenCommand,
  sendCommand,
  verifyCommand,
  importCommand,
  // Operating
  doctorCommand,
  backupCommand,
  restoreCommand,
  changeKeyCommand,
  keyCommand,
  userCommand,
];

const program = new Command("hookyard")
  .description("A self-hosted webhook service. It reads its settings from the environment and from ./.env.")
  .version(version)
  .option("--json", "print results and errors as JSON")
  .configureHelp({ showGlobalOptions: true });
for (const command of COMMANDS) program.addCommand(command.copyInheritedSettings(program));

try {
  loadEnvFile();
  await program.parseAsync();
} catch (error) {
  const { message, stack } = describeError(error);
  if (wantsJson(program)) console.log(JSON.stringify({ error: message }));
  else
    console.error(error instanceof OperatorError || error instanceof HookyardError ? message : `${message}\n${stack}`);
  process.exitCode = 1;
}
// Next.js keeps timers of its own, so the process would not end by itself.
await Promise.all([process.stdout, process.stderr].map((stream) => new Promise((done) => stream.write("", done))));
process.exit();
