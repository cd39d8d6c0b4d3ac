import { z } from "zod";
import { recordAudit } from "@/lib/audit/record-audit";
import type { BackgroundTask } from "@/lib/db/generated/client";
import { idBoundary, newId, timeOfId } from "@/lib/db/ids";
import { type EndpointPath, findEnabledEndpoint } from "@/lib/endpoints/find";
import { invalid } from "@/lib/http/errors";
import { timeOut } from "@/lib/http/fields";
import type { Scope } from "@/lib/http/scope";
import { TASK_TYPES, type TaskFilter, type TaskType } from "./selection";

export const TASK_STATUSES = ["running", "finished", "failed"] as const;

export const taskOut = z
  .object({
    id: z.string(),
    task: z.enum(TASK_TYPES),
    status: z.enum(TASK_STATUSES),
    data: z.object({
      appId: z.string(),
      endpointId: z.string(),
      since: timeOut,
      until: timeOut,
      progress: z.number().describe("From 0 to 1, by how much of the time range is done."),
      scanned: z.int(),
      queued: z.int().describe("Messages put in the queue so far."),
      error: z.string().nullable(),
    }),
    createdAt: timeOut,
    updatedAt: timeOut,
  })
  .meta({ id: "BackgroundTask" });

export function presentTask(task: BackgroundTask): z.output<typeof taskOut> {
  const { since, until } = task.filter as unknown as TaskFilter;
  const share = (timeOfId(task.cursor).getTime() - Date.parse(since)) / (Date.parse(until) - Date.parse(since));
  const { applicationId: appId, endpointId, scanned, queued, error } = task;
  return {
    id: task.id,
    task: task.type as TaskType,
    status: task.status as (typeof TASK_STATUSES)[number],
    data: {
      appId,
      endpointId,
      since,
      until,
      progress: task.status === "finished" ? 1 : Math.max(0, share),
      scanned,
      queued,
      error,
    },
    createdAt: task.createdAt.toISOString(),
    updatedAt: task.updatedAt.toISOString(),
  };
}

type TaskIn = Omit<TaskFilter, "since" | "until"> & { since: Date; until?: Date | null };

export async function startTask(
  scope: Scope,
  path: EndpointPath,
  type: TaskType,
  input: TaskIn,
): Promise<BackgroundTask> {
  const { id: endpointId, applicationId } = await findEnabledEndpoint(scope, path);
  // A task ends at the moment that it was asked for, or it could chase new messages for ever.
  const until = new Date(Math.min(input.until?.getTime() ?? Infinity, Date.now() + 1));
  if (input.since >= until) throw invalid("since", "This must be in the past, and before `until`.");

  const filter = { ...input, since: input.since.toISOString(), until: until.toISOString() };
  const cursors = { cursor: idBoundary("msg", input.since), endCursor: idBoundary("msg", until) };
  return scope.services.prisma.$transaction(async (db) => {
    await recordAudit(db, scope, "endpoint.replayed", endpointId, { appId: applicationId, task: type, ...filter });
    return db.backgroundTask.create({
      data: { id: newId("qtask"), projectId: scope.projectId, applicationId, endpointId, type, filter, ...cursors },
    });
  });
}
