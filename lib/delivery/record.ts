import { onPool, onTransaction, type RunSql } from "@/lib/db/sql";
import { emitOperationalEvents, type OperationalEvent } from "@/lib/operational/emit";
import type { Services } from "@/lib/runtime/services";
import type { Result } from "./attempt";
import { eventsOf } from "./attempt-events";
import { recordHealth } from "./record-health";

const TRIGGER = { scheduled: 0, manual: 1 };

function secretColumns({ claim, step, attempt }: Result): { refused?: string[] | null; failed?: string | null } {
  const versionId = attempt?.request?.picked?.versionId;
  if (versionId === undefined) return {};
  if (step.name === "try-secret") return { refused: [...(claim.refusedVersions ?? []), versionId] };
  // No answer says nothing about the secret.
  return { failed: attempt?.outcome.statusCode === 0 ? claim.failedVersion : versionId };
}

// Undefined members drop out of the JSON, which keeps an ordinary success short.
function toRow(result: Result, report: boolean): object {
  const { claim, step, attempt } = result;
  const { refused, failed } = secretColumns(result);
  const outcome = attempt?.outcome;
  const isManual = claim.kind === "redelivery" || (claim.kind === "replay" && claim.failures === 0);
  return {
    endpoint_id: claim.endpointId,
    queue_id: claim.queueId,
    token: claim.token,
    message_id: claim.messageId,
    limited: claim.limited || undefined,
    report: report || undefined,
    step: step.name,
    wait_seconds: step.name === "retry" ? step.waitSeconds : undefined,
    refused_versions: refused,
    failed_version: failed,
    id: attempt?.id,
    project_id: attempt?.target.projectId,
    application_id: attempt?.target.applicationId,
    event_type: claim.eventType,
    number: claim.attempt,
    trigger_type: isManual ? TRIGGER.manual : TRIGGER.scheduled,
    sent_at: attempt?.sentAt.getTime(),
    url: attempt?.url,
    request_headers: attempt?.request?.loggedHeaders,
    request_body: attempt?.ownBody?.toString("base64"),
    warning: attempt?.request?.warning ?? undefined,
    status_code: outcome?.statusCode,
    duration_ms: outcome && Math.round(outcome.durationMs),
    response_headers: outcome?.headers,
    response_body: outcome?.body.length ? outcome.body.toString("base64") : undefined,
    response_truncated: outcome?.truncated || undefined,
    failure_cause: outcome?.failure?.cause,
    failure_detail: outcome?.failure?.detail,
  };
}

/**
 * Commits attempts with their next steps, endpoints' health and operational events, all or none.
 * `changesHealth` lists the results of the endpoints whose health may change.
 */
export async function recordResults(
  services: Services,
  results: Result[],
  changesHealth: Map<string, Result[]>,
): Promise<void> {
  const reports = new Map<string, { projectId: string; events: OperationalEvent[] }>();
  const rows = results.map((result) => {
    const events = eventsOf(result);
    if (result.attempt && events.length > 0)
      reports.set(result.attempt.id, { projectId: result.attempt.target.projectId, events });
    return toRow(result, events.length > 0);
  });
  const store = (run: RunSql): Promise<{ id: string }[]> =>
    run("SELECT record_results($1::text::json) AS id", [JSON.stringify(rows)]);

  // The usual batch, successes of healthy endpoints, is one statement.
  if (reports.size === 0 && changesHealth.size === 0) {
    await store(onPool(services.pool));
    return;
  }

  await services.prisma.$transaction(async (db) => {
    const applied = (await store(onTransaction(db))).flatMap(({ id }) => reports.get(id) ?? []);
    for (const projectId of new Set(applied.map((report) => report.projectId))) {
      await emitOperationalEvents(
        db,
        projectId,
        applied.flatMap((report) => (report.projectId === projectId ? report.events : [])),
      );
    }
    if (changesHealth.size > 0) await recordHealth(db, services, changesHealth);
  });
}
