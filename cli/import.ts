import { Command } from "commander";
import { OperatorError } from "@/lib/db/operator-error";
import type { Hookyard } from "@/sdk/src/client";
import { HookyardError } from "@/sdk/src/error";
import { copyProject } from "./import/copy-project";
import { describeReport, emptyReport } from "./import/report";
import { type Connection, connect, withConnectionOptions } from "./support/connect";
import { printResult } from "./support/output";

type Options = Connection & { from: string; fromKey?: string; dryRun?: boolean };

const APPLICATIONS_PER_PROGRESS_LINE = 50;

const svixCommand = withConnectionOptions(new Command("svix"))
  .description("copy event types, applications and endpoints, with their secrets and headers; safe to run twice")
  .requiredOption("--from <url>", "the Svix-compatible server")
  .option("--from-key <key>", "its API key (default: SVIX_AUTH_TOKEN)")
  .option("--dry-run", "say what would be copied, and change nothing")
  .configureHelp({ showGlobalOptions: true })
  .action(async (options: Options, command: Command) => {
    // Never undefined, or this Hookyard's own key would go to the other server.
    const fromKey = options.fromKey ?? process.env.SVIX_AUTH_TOKEN ?? "";
    const from = connect(
      { url: options.from, apiKey: fromKey },
      { url: "--from", key: "--from-key or set SVIX_AUTH_TOKEN" },
    );
    const to = connect(options);
    await requireAccess(from, "The server to copy from", "Check --from and --from-key.");
    await requireAccess(to, "The Hookyard to copy to", "Check --url and --api-key.");

    const report = emptyReport(options.dryRun === true);
    await copyProject({ from, to, report }, (done) => {
      if (done % APPLICATIONS_PER_PROGRESS_LINE === 0) console.error(`${done} applications done`);
    });
    printResult(command, report, describeReport(report));
    if (report.failures.length > 0) process.exitCode = 1;
  });

export const importCommand = new Command("import")
  .description("copy from another webhook service")
  .addCommand(svixCommand);

async function requireAccess(client: Hookyard, which: string, remedy: string): Promise<void> {
  try {
    await client.applications.list({ limit: 1 });
  } catch (error) {
    throw error instanceof HookyardError
      ? new OperatorError(`${which} cannot be read: ${error.message}`, remedy)
      : error;
  }
}
