import type pg from "pg";
import { type Claim, LEASE_SECONDS, newLeaseToken, SMALL_PAYLOAD_BYTES } from "@/lib/queue/lease";

type ClaimRow = Omit<Claim, "payload"> & { payload: string | null };

export async function claimDeliveries(
  pool: pg.Pool,
  wanted: Map<string, number>,
  byteBudgetOf: (endpointId: string) => number,
): Promise<Claim[]> {
  const token = newLeaseToken();
  const lanes = [...wanted.keys()].sort((a, b) => byteBudgetOf(b) - byteBudgetOf(a));
  const counts = lanes.map((id) => wanted.get(id));
  const values = [lanes, counts, token, LEASE_SECONDS, SMALL_PAYLOAD_BYTES, lanes.map(byteBudgetOf)];
  const { rows } = await pool.query<ClaimRow>(
    "SELECT *, $3 AS token FROM claim_deliveries($1, $2, $3, $4, $5, $6)",
    values,
  );
  return rows.map((row) => Object.assign(row, { payload: row.payload === null ? null : Buffer.from(row.payload) }));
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
