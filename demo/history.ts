import type pg from "pg";
import type { Past } from "./shop";

// A tally for each minute of the last hour, and for each hour of the month before. A shop is busiest in the afternoon,
// and has been growing. The worker folds these into rollups like any others.
const BACKDATE = `
  INSERT INTO attempt_tally (project_id, application_id, endpoint_id, minute, succeeded, failed, duration_sum_ms, duration_max_ms)
  SELECT a.project_id, a.id, e.id, at, attempts - failed, failed, (attempts * mean_ms)::bigint, (mean_ms * (3 + 4 * random()))::int
  FROM endpoint e JOIN application a ON a.id = e.application_id,
    LATERAL (
      SELECT date_trunc('hour', now()) - n * interval '1 hour' AS at, 1.0 AS hours FROM generate_series(2, 720) n
      UNION ALL
      SELECT generate_series(date_trunc('hour', now()) - interval '1 hour', now() - interval '1 minute', interval '1 minute'), 1 / 60.0
    ) times,
    LATERAL (SELECT extract(epoch FROM now() - at) / 3600 AS age, sin((extract(hour FROM at) - 8) * pi() / 12) AS rush) clock,
    LATERAL (SELECT floor($2::float8 * hours * (1 + 0.55 * rush) * (1 - age / 1800) * (0.8 + 0.4 * random()) + random()) AS attempts,
      120 + 25 * rush + 40 * random() AS mean_ms OFFSET 0) load,
    LATERAL (SELECT CASE WHEN age < $4::float8 THEN attempts ELSE floor(attempts * $3::float8 * 2 * random() + random()) END AS failed OFFSET 0) faults
  WHERE e.id = $1 AND age >= $5::float8 AND attempts > 0`;

const FAILING_SINCE =
  "UPDATE endpoint_health SET failing_since = now() - $2 * interval '1 hour' WHERE endpoint_id = $1";

/** Gives the charts a month to show. The log holds only what the demo really sent. */
export async function backdateHistory(client: pg.Client, endpoints: Map<string, Past>): Promise<void> {
  for (const [id, { perHour, failureShare, brokenForHours = 0, quietForHours = 0 }] of endpoints) {
    await client.query(BACKDATE, [id, perHour, failureShare, brokenForHours, quietForHours]);
    if (brokenForHours > 0) await client.query(FAILING_SINCE, [id, brokenForHours]);
  }
}
