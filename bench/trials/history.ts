import { idBoundary } from "@/lib/db/ids";
import { withCleanup } from "@/tests/support/cleanup";
import { call } from "@/tests/support/customers";
import { query } from "@/tests/support/database";
import { until } from "@/tests/support/flow";
import { startProduct } from "@/tests/support/product";
import { seedHookyard, serveHookyard } from "../lab/contenders";
import { type Figures, type Lab, scaled, type Trial } from "../lab/lab";
import { median } from "../statistics";
import { noBacklog } from "./accept";

const ENDPOINTS = 20;
const MINUTES = 7 * 24 * 60;
const WARM_UPS = 15;
const SAMPLES = 41;

// Each message has one attempt. One in 23 failed, and one in 997 is of a rare type: primes, to spread over endpoints.
const WRITE_HISTORY = `
  WITH endpoints AS (
    SELECT e.id AS endpoint_id, e.application_id, e.url, a.project_id, row_number() OVER (ORDER BY e.id) - 1 AS place
    FROM endpoint e JOIN application a ON a.id = e.application_id
  ), history AS MATERIALIZED (
    SELECT e.*, m.minute, m.boundary || lpad(n::text, 19, '0') AS suffix, n % 23 = 0 AS failed, 20 + n % 200 AS duration_ms,
      CASE WHEN n % 997 = 0 THEN 'invoice.voided' ELSE 'order.paid' END AS event_type
    FROM generate_series(0, $1::bigint - 1) AS n
    JOIN endpoints e ON e.place = n % ${ENDPOINTS}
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

/** Milliseconds for each request that the log and the overview make, over a week that holds this many attempts. */
export function history(attempts: number): Trial {
  return async (lab, defer) => {
    const count = scaled(lab, attempts);
    const database = await lab.databases.copy(`history ${count}`, (url) => writeHistory(lab, count, url), defer);
    const product = await serveHookyard(lab, { DATABASE_URL: database.url }, defer);
    const endpointId = await database.value("SELECT min(id) FROM endpoint");
    const middle = `SELECT created_at FROM attempt ORDER BY project_id, id OFFSET ${count >> 1} LIMIT 1`;
    const before = new Date(await database.value(middle)).toISOString();
    const { iterator } = await call(product, "GET", `/attempt?before=${before}`);
    const routes = {
      "first page": "/attempt",
      "deep page": `/attempt?iterator=${encodeURIComponent(iterator)}`,
      failures: "/attempt?status=2",
      "one endpoint's failures": `/attempt?endpoint_id=${endpointId}&status=2`,
      "a rare event type": "/attempt?event_types=invoice.voided",
      "a message by id": `/attempt?search=${await database.value("SELECT min(id) FROM message")}`,
      "chart of a day": "/overview?range=24h",
      "chart of 30 days": "/overview?range=30d",
      "endpoints with sparklines": "/endpoint",
    };

    const figures: Figures = {};
    for (const [name, route] of Object.entries(routes)) {
      const times: number[] = [];
      while (times.length < WARM_UPS + SAMPLES) {
        const startedAt = performance.now();
        const { data, total } = await call(product, "GET", route);
        times.push(performance.now() - startedAt);
        if (!(data?.length || total?.succeeded)) throw new Error(`${route} found nothing, so its time means nothing.`);
      }
      figures[name] = median(times.slice(WARM_UPS));
    }
    return figures;
  };
}

async function writeHistory(lab: Lab, attempts: number, url: string): Promise<void> {
  await seedHookyard(lab, { ...noBacklog(lab), endpoints: ENDPOINTS }, url);
  const first = Math.floor(Date.now() / 60_000) - MINUTES;
  const minutes = Array.from({ length: MINUTES }, (_, n) => new Date((first + n) * 60_000));
  await query(url, WRITE_HISTORY, [attempts, minutes, minutes.map((minute) => idBoundary("", minute))]);
  // Hookyard's own upkeep turns the tallies into what the charts read.
  await withCleanup(async (defer) => {
    defer((await startProduct({ cwd: lab.dir, env: { DATABASE_URL: url } })).stop);
    const isFolded = async () => (await query(url, "SELECT FROM attempt_tally LIMIT 1")).length === 0;
    await until("the tallies to be folded", isFolded, 300_000, 250);
  });
}
