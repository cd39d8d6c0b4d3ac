import { randomUUID } from "node:crypto";
import type pg from "pg";
import type { QueueKind } from "@/lib/queue/enqueue";

// Three missed renewals: long enough for a pause of the process, short enough that a crash delays work by under a minute.
export const LEASE_SECONDS = 30;
// Payloads up to this size are bounded by their number alone. Larger ones share a budget of bytes.
export const SMALL_PAYLOAD_BYTES = 32 * 1024;

/** A leased queue row, with its message and what is known of its endpoint. */
export interface Claim {
  token: string;
  endpointId: string;
  queueId: string;
  revision: number;
  /** The endpoint has an order, a concurrency limit or a rate, or is being probed. */
  limited: boolean;
  probe: boolean;
  failing: boolean;
  acceptedVersions: Record<string, string> | null;
  kind: QueueKind;
  /** Steps of the schedule that are used up. */
  failures: number;
  attempt: number;
  lastStatusCode: number | null;
  refusedVersions: string[] | null;
  failedVersion: string | null;
  messageId: string;
  eventType: string;
  eventId: string | null;
  sharedSecret: string | null;
  targetEncrypted: string | null;
  /** Null if the message was erased. */
  payload: Buffer | null;
}

export async function claimDeliveries(
  pool: pg.Pool,
  wanted: Map<string, number>,
  byteBudget: number,
): Promise<Claim[]> {
  const token = randomUUID().slice(-12);
  const values = [[...wanted.keys()], [...wanted.values()], token, LEASE_SECONDS, SMALL_PAYLOAD_BYTES, byteBudget];
  const { rows } = await pool.query<Claim>("SELECT * FROM claim_deliveries($1, $2, $3, $4, $5, $6)", values);
  for (const row of rows) row.token = token;
  return rows;
}

// A row that is locked is being recorded, and needs no lease any more.
const RENEW = `
  WITH held AS (
    SELECT * FROM unnest($1::text[], $2::bigint[], $3::text[]) AS h(endpoint_id, id, token)
  ), renewed AS (
    UPDATE queue SET due_at = now() + make_interval(secs => $4) WHERE ctid = ANY (ARRAY(
      SELECT q.ctid FROM held h CROSS JOIN LATERAL (
        SELECT ctid FROM queue WHERE endpoint_id = h.endpoint_id AND id = h.id AND lease_token = h.token FOR UPDATE SKIP LOCKED
      ) q
    ))
    RETURNING endpoint_id, id, lease_token, due_at
  )
  UPDATE request_slot s SET ends_at = r.due_at FROM renewed r
  WHERE s.endpoint_id = r.endpoint_id AND s.queue_id = r.id AND s.lease_token = r.lease_token`;

export async function renewLeases(pool: pg.Pool, claims: Claim[]): Promise<void> {
  const column = (name: "endpointId" | "queueId" | "token"): string[] => claims.map((claim) => claim[name]);
  await pool.query(RENEW, [column("endpointId"), column("queueId"), column("token"), LEASE_SECONDS]);
}
