import { Command, Option } from "commander";
import { createApiKey } from "@/lib/access/api-keys";
import { labelField } from "@/lib/access/fields";
import { COMMAND_LINE } from "@/lib/audit/record-audit";
import { OperatorError } from "@/lib/db/operator-error";
import type { PrismaClient } from "@/lib/db/prisma";
import { printResult } from "./support/output";
import { withServices } from "./support/with-services";

async function chooseProject(prisma: PrismaClient, wanted?: string): Promise<string> {
  const projects = await prisma.project.findMany({ where: { deletedAt: null }, orderBy: { id: "asc" } });
  if (projects.length === 0) {
    throw new OperatorError("There is no project yet.", "Open the set-up link that `hookyard start` prints.");
  }
  const isWanted = (text: string): boolean => text.toLowerCase() === wanted?.trim().toLowerCase();
  const [match, ...others] = projects.filter(({ id, name }) => wanted === undefined || [id, name].some(isWanted));
  if (match && others.length === 0) return match.id;
  throw new OperatorError(
    match ? "More than one project fits." : `There is no project "${wanted}".`,
    `Choose one with --project:\n${projects.map(({ id, name }) => `  ${id}  ${name}`).join("\n")}`,
  );
}

const create = new Command("create")
  .description("create an API key and print it, once")
  .option("--name <name>", "what the key is for", "Command line")
  .addOption(new Option("--mode <mode>", "a test key delivers nothing").choices(["live", "test"]).default("live"))
  .option("--project <id or name>", "needed when there is more than one")
  .action(async (options: { name: string; mode: "live" | "test"; project?: string }, command) => {
    const name = labelField.safeParse(options.name).data;
    if (!name) throw new OperatorError("The name is empty or too long.", "Give --name 1 to 100 characters.");
    await withServices(async (services) => {
      const projectId = await chooseProject(services.prisma, options.project);
      const { mode } = options;
      const { stored, key } = await createApiKey({ services, projectId, caller: COMMAND_LINE }, { name, mode });
      printResult(command, { id: stored.id, projectId, name, mode, key }, key);
    });
  });

export const keyCommand = new Command("key").description("manage API keys").addCommand(create);
