import fs from "node:fs/promises";
import type { Writable } from "node:stream";
import { Command } from "commander";
import { writeBackup } from "@/lib/db/backup/write-backup";
import { OperatorError } from "@/lib/db/operator-error";
import { loadConfig } from "@/lib/runtime/config";
import { keyFile } from "@/lib/runtime/secret-key";
import { printResult } from "./support/output";
import { createProgress, describeRows } from "./support/progress";
import { withPool } from "./support/with-pool";

export const backupCommand = new Command("backup")
  .description("write all data to a file, as of one moment, while Hookyard runs")
  .argument("[file]", "where to write, or - for stdout (default: hookyard-<time>.backup)")
  .option("--force", "replace the file if it exists")
  .action(async (given: string | undefined, { force }: { force?: boolean }, command) => {
    const file = given ?? `hookyard-${new Date().toISOString().replace(/[-:]|\.\d+/g, "")}.backup`;
    const config = loadConfig(process.env);
    const progress = createProgress();
    const write = (output: Writable) =>
      withPool(config, "existing", (pool) => writeBackup(pool, output, progress.show)).finally(progress.clear);
    if (file === "-") return console.error(`Backed up ${describeRows(await write(process.stdout))}.`);

    if (!force && (await fs.stat(file).catch(() => null))) {
      throw new OperatorError(`${file} exists.`, "Choose another name, or add --force to replace it.");
    }
    const summary = await writeWhole(file, write);
    const key = config.secretKey || config.databaseUrl ? "HOOKYARD_SECRET_KEY" : keyFile(config);
    const text = `Backed up ${describeRows(summary)} to ${file}.\nRestoring needs the key as well. Keep a copy of ${key}.`;
    printResult(command, { file, ...summary }, text);
  });

/** The file gets its name only when it is complete and on disk. */
async function writeWhole<T>(file: string, write: (output: Writable) => Promise<T>): Promise<T> {
  const partial = `${file}.${process.pid}.partial`;
  try {
    const handle = await fs.open(partial, "wx", 0o600);
    const result = await write(handle.createWriteStream({ flush: true }));
    await fs.rename(partial, file);
    return result;
  } catch (error) {
    await fs.rm(partial, { force: true }).catch(() => {});
    if (!(error instanceof Error && "syscall" in error)) throw error;
    throw new OperatorError(`${file} could not be written: ${error.message}.`, "Check the folder and its free space.");
  }
}
