import type { Command } from "commander";

/** Prints a command's result: `data` under --json, else `text`. */
export function printResult(command: Command, data: unknown, text: string): void {
  console.log(wantsJson(command) ? JSON.stringify(data) : text);
}

export function wantsJson(command: Command): boolean {
  return command.optsWithGlobals().json === true;
}
