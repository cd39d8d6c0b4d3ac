import { idBoundary } from "@/lib/db/ids";
import { query } from "./database";

const MINUTES = 7 * 24 * 60;

// Each message has one attempt. One in 23 failed, and one in 997 is of a rare type: primes, to spread over endpoints.
const WRITE_HISTORY = `
  WITH endpoints AS (
    SELECT e.id AS endpoint_id, e.application_id, e.url, a.project_id, row_number() OVER (ORDER BY e.id) - 1 AS place
    FROM endpoint e JOIN application a ON a.id = e.application_id
  ), history AS MATERIALIZED (
    SELECT e.*, m.minute, m.boundary || lpad(n::text, 19, '0') AS suffix, n % 23 = 0 AS failed, 20 + n % 200 AS duration_ms,
      CASE WHEN n % 997 = 0 THEN 'invoice.voided' ELSE 'order.paid' END AS event_type
    FROM generate_series(0, $1::bigint - 1) AS n
    JOIN endpoints e ON e.place = n % (SELECT count(*) FROM endpoint)
    JOIN unnest($2::timestamptz[], $3::text[]) WITH ORDINALITY AS m(minute, boundary, place) ON m.place = 1 + n * ${MINUTES} / $1
    ORDER BY n
  ), messages AS (
    INSERT INTO message (id, project_id, application_id, event_type, test, payload, created_at)
    SELECT 'msg' || suffix, project_id, application_id, event_type, false, '{"status":"paid"}', minute FROM history
  ), deliveries AS (
    INSERT INTO delivery (message_id, endpoint_id, application_id, status, attempts)
    SELECT 'msg' || suffix, endpoint_id, application_id, 2 * failed::int, 1 FROM history
  ), attempts AS (
    INSERT INTO attempt (id, project_id, application_id, endpoint_id, message_id, event_type, number, trigger_type, status,
      status_code, duration_ms, url, response_body, response_truncated, failure_cause, failure_detail, created_at)
    SELECT 'atmpt' || suffix, project_id, application_id, endpoint_id, 'msg' || suffix, event_type, 1, 0, 2 * failed::int,
      200 + 300 * failed::int, duration_ms, url, 'ok', false,
      CASE WHEN failed THEN 'status' END, CASE WHEN failed THEN 'The receiver answered 500.' END, minute
    FROM history
  )
  INSERT INTO attempt_tally (project_id, application_id, endpoint_id, minute, succeeded, failed, duration_sum_ms, duration_max_ms)
  SELECT project_id, application_id, endpoint_id, minute, sum((NOT failed)::int), sum(failed::int), sum(duration_ms), max(duration_ms)
  FROM history GROUP BY 1, 2, 3, 4`;

/** Spreads this many delivered or failed messages over the last week, and over the database's endpoints. */
export async function writeWeekOfHistory(url: string, attempts: number) {
  const first = Math.floor(Date.now() / 60_000) - MINUTES;
  const minutes = Array.from({ length: MINUTES }, (_, n) => new Date((first + n) * 60_000));
  await query(url, WRITE_HISTORY, [attempts, minutes, minutes.map((minute) => idBoundary("", minute))]);
}
