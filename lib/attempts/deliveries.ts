import type { z } from "zod";
import { recordAudit } from "@/lib/audit/record-audit";
import { allOf, type Condition, keyPage } from "@/lib/db/conditions";
import { type Message, Prisma } from "@/lib/db/generated/client";
import { idBoundary } from "@/lib/db/ids";
import { conflict, notFound } from "@/lib/http/errors";
import type { Slice } from "@/lib/http/paging";
import type { Scope } from "@/lib/http/scope";
import { enqueueRedeliveries } from "@/lib/queue/enqueue";
import { presentStatus, STATUS } from "@/lib/queue/status";
import { signalWork } from "@/lib/queue/work-signal";
import type { deliveryOut } from "./schemas";

const { sql } = Prisma;

const IS_SENDING = sql`lease_token IS NOT NULL AND due_at > now()`;

export interface DeliveryRow {
  messageId: string;
  endpointId: string;
  status: number;
  attempts: number;
  nextAttempt: Date | null;
}

// "Sending" is not stored: it is a pending delivery with a live lease, so no crash can leave one stuck in it.
const DELIVERIES = sql`delivery t LEFT JOIN LATERAL (
  SELECT ${IS_SENDING} AS sending, coalesce(due_at, ready_at) AS due_at
  FROM queue WHERE endpoint_id = t.endpoint_id AND id = t.queue_id OFFSET 0
) q ON true`;
const DELIVERY_STATUS = sql`CASE WHEN q.sending THEN 3 ELSE t.status END`;

// With more than this in an endpoint's queue, its recent history holds a page of them.
const FEW_QUEUED = 5000;

/** Conditions for an endpoint's deliveries with one status, which find a rare one without reading the history. */
export async function statusConditions({ services }: Scope, endpointId: string, status: number): Promise<Condition[]> {
  const hasStatus = sql`${DELIVERY_STATUS} = ${status}`;
  if (status === STATUS.success) return [sql`t.status = ${status}`];
  if (status === STATUS.fail || status === STATUS.canceled) return [sql`t.given_up`, hasStatus];
  const where = allOf([sql`endpoint_id = ${endpointId}`, status === STATUS.sending && IS_SENDING]);
  const queued = await services.prisma.$queryRaw<{ id: string }[]>`
    SELECT message_id AS id FROM queue WHERE ${where} LIMIT ${FEW_QUEUED}`;
  return [queued.length < FEW_QUEUED && sql`t.message_id = ANY (${queued.map(({ id }) => id)})`, hasStatus];
}

export function readDeliveries(
  { services }: Scope,
  key: "message_id" | "endpoint_id",
  where: Condition[],
  slice: Slice,
): Promise<DeliveryRow[]> {
  return services.prisma.$queryRaw`
    SELECT t.message_id AS "messageId", t.endpoint_id AS "endpointId", ${DELIVERY_STATUS} AS status, t.attempts,
      CASE WHEN q.sending IS FALSE THEN
        (SELECT greatest(q.due_at, h.held_until, h.probe_at) FROM endpoint_health h WHERE h.endpoint_id = t.endpoint_id)
      END AS "nextAttempt"
    FROM ${DELIVERIES} ${keyPage(`t.${key}`, where, slice)}`;
}

export function presentDelivery({ status, attempts, nextAttempt }: DeliveryRow): z.output<typeof deliveryOut> {
  return { ...presentStatus(status), attempts, nextAttempt: nextAttempt?.toISOString() ?? null };
}

/** Returns how many deliveries have each status, by its number. */
export async function countDeliveries(
  { services }: Scope,
  endpointId: string,
  since: Date,
  until: Date | undefined,
): Promise<Map<number, number>> {
  const where = allOf([
    sql`t.endpoint_id = ${endpointId} AND t.message_id >= ${idBoundary("msg", since)}`,
    until && sql`t.message_id < ${idBoundary("msg", until)}`,
  ]);
  const rows = await services.prisma.$queryRaw<{ status: number; count: number }[]>`
    SELECT ${DELIVERY_STATUS} AS status, count(*)::int AS count FROM ${DELIVERIES} WHERE ${where} GROUP BY 1`;
  return new Map(rows.map(({ status, count }) => [status, count]));
}

export async function redeliver(scope: Scope, message: Message, endpointId: string): Promise<void> {
  if (message.test) throw conflict("A message sent with a test key is never delivered.");
  if (message.payload === null) throw conflict("The message's payload was erased, so it cannot be sent again.");
  await scope.services.prisma.$transaction(async (db) => {
    const delivery = await db.delivery.findUnique({
      where: { messageId_endpointId: { messageId: message.id, endpointId } },
    });
    if (delivery === null) throw notFound("A delivery of this message to this endpoint");
    await enqueueRedeliveries(db, endpointId, [message.id], true);
    await recordAudit(db, scope, "message.redelivered", message.id, { appId: message.applicationId, endpointId });
  });
  signalWork(scope.services, [endpointId]);
}
