-- Logs a batch of attempts and takes each delivery's next step, in one transaction.
-- A result whose lease token is stale is logged and changes nothing else.
-- Returns the ids of the results marked `report` that did take effect.
-- Only bitmap scans are left on: unlike index scans, they cannot walk a whole table that statistics call empty.
-- Each array has an element for each result. `extras` holds what a plain success lacks: parsing JSON for the rest too
-- took a quarter of this function's time.
CREATE FUNCTION record_results(
  endpoint_ids text[], queue_ids text[], tokens text[], message_ids text[], ids text[], project_ids text[],
  application_ids text[], event_types text[], urls text[], status_codes int[], durations_ms int[], sent_ats float8[],
  requests_headers json[], request_bodies bytea[], responses_headers json[], response_bodies bytea[], extras json[]
)
RETURNS SETOF text
LANGUAGE plpgsql
SET plan_cache_mode = force_generic_plan SET enable_seqscan = off SET enable_indexscan = off SET enable_hashjoin = off SET enable_mergejoin = off SET jit = off
AS $$
DECLARE
  reported text[];
  still_scheduled int;
BEGIN
  WITH result AS MATERIALIZED (
    SELECT r.endpoint_id, r.queue_id::bigint, r.token, r.message_id, r.id, r.project_id, r.application_id, r.event_type,
      r.url, r.status_code, r.duration_ms, r.sent_at, r.request_headers, r.request_body, r.response_headers, r.response_body,
      coalesce(r.extra ->> 'step', 'succeed') AS step,
      coalesce((r.extra ->> 'number')::int, 1) AS number,
      (r.extra -> 'manual' IS NOT NULL)::int AS trigger_type,
      r.extra -> 'limited' IS NOT NULL AS limited,
      r.extra -> 'report' IS NOT NULL AS report,
      r.extra -> 'truncated' IS NOT NULL AS response_truncated,
      (r.extra ->> 'waitSeconds')::float8 AS wait_seconds,
      string_to_array(r.extra ->> 'refusedVersions', ',') AS refused_versions,
      r.extra ->> 'failedVersion' AS failed_version,
      r.extra ->> 'cause' AS failure_cause,
      r.extra ->> 'detail' AS failure_detail,
      r.extra ->> 'warning' AS warning
    FROM unnest(
      endpoint_ids, queue_ids, tokens, message_ids, ids, project_ids, application_ids, event_types, urls, status_codes,
      durations_ms, sent_ats, requests_headers, request_bodies, responses_headers, response_bodies, extras
    ) AS r(
      endpoint_id, queue_id, token, message_id, id, project_id, application_id, event_type, url, status_code,
      duration_ms, sent_at, request_headers, request_body, response_headers, response_body, extra
    )
  ), logged AS (
    INSERT INTO attempt (id, project_id, application_id, endpoint_id, message_id, event_type, number, trigger_type, status,
      status_code, duration_ms, url, request_headers, request_body, response_headers, response_body, response_truncated,
      failure_cause, failure_detail, warning, created_at)
    SELECT r.id, r.project_id, r.application_id, r.endpoint_id, r.message_id, r.event_type, r.number, r.trigger_type,
      CASE WHEN r.failure_cause IS NULL THEN 0 ELSE 2 END, r.status_code, r.duration_ms, r.url, r.request_headers,
      r.request_body, r.response_headers, r.response_body, r.response_truncated,
      r.failure_cause, r.failure_detail, r.warning, to_timestamp(r.sent_at / 1000)
    FROM result r WHERE r.id IS NOT NULL
  ), tallied AS (
    INSERT INTO attempt_tally (project_id, application_id, endpoint_id, minute, succeeded, failed, duration_sum_ms, duration_max_ms)
    SELECT r.project_id, r.application_id, r.endpoint_id, to_timestamp(floor(r.sent_at / 60000) * 60),
      count(*) - count(r.failure_cause), count(r.failure_cause), sum(r.duration_ms), max(r.duration_ms)
    FROM result r WHERE r.id IS NOT NULL GROUP BY 1, 2, 3, 4
  ), freed AS (
    UPDATE request_slot s SET ends_at = now() FROM result r
    WHERE r.limited AND s.endpoint_id = r.endpoint_id AND s.queue_id = r.queue_id AND s.lease_token = r.token
  ), ended AS (
    DELETE FROM queue q USING result r
    WHERE r.step IN ('succeed', 'give-up', 'cancel') AND q.endpoint_id = r.endpoint_id AND q.id = r.queue_id AND q.lease_token = r.token
    RETURNING q.endpoint_id, q.id, q.message_id, q.kind, r.step, r.status_code, r.report, r.id AS attempt_id
  ), continued AS (
    UPDATE queue q SET lease_token = NULL, refused_versions = r.refused_versions, failed_version = r.failed_version,
      urgent = r.step = 'try-secret',
      failures = q.failures + (r.step = 'retry')::int,
      due_at = CASE WHEN r.wait_seconds > 0 THEN now() + make_interval(secs => r.wait_seconds) END
    FROM result r
    WHERE r.step IN ('retry', 'try-secret') AND q.endpoint_id = r.endpoint_id AND q.id = r.queue_id AND q.lease_token = r.token
    RETURNING q.endpoint_id, q.id, q.message_id, q.kind, r.step, r.status_code, r.report, r.id AS attempt_id
  ), applied AS MATERIALIZED (
    SELECT * FROM ended UNION ALL SELECT * FROM continued WHERE step = 'retry'
  ), superseded AS (
    -- A redelivery that arrived makes the scheduled retry needless.
    DELETE FROM queue q USING ended a
    WHERE a.kind = 'redelivery' AND a.step = 'succeed' AND q.endpoint_id = a.endpoint_id
      AND q.id = (SELECT d.queue_id FROM delivery d WHERE d.message_id = a.message_id AND d.endpoint_id = a.endpoint_id)
  ), advanced AS (
    -- Only the row that carries the schedule can fail a delivery; any row can make it succeed.
    -- The caller puts at most one result of a delivery in a batch.
    UPDATE delivery d SET
      attempts = d.attempts + (a.attempt_id IS NOT NULL)::int,
      last_status_code = coalesce(a.status_code, d.last_status_code),
      status = CASE
        WHEN a.step = 'succeed' THEN 0
        WHEN a.step = 'give-up' AND d.queue_id = a.id THEN 2
        WHEN a.step = 'cancel' AND d.queue_id = a.id THEN 4
        ELSE d.status END,
      queue_id = CASE WHEN a.step = 'retry' OR (a.step <> 'succeed' AND d.queue_id <> a.id) THEN d.queue_id END
    FROM applied a WHERE d.message_id = a.message_id AND d.endpoint_id = a.endpoint_id
  )
  SELECT array_agg(a.attempt_id) FILTER (WHERE a.report), count(*) FILTER (WHERE a.kind <> 'redelivery')
  INTO reported, still_scheduled FROM applied a;

  -- Erasing a message takes its schedule away. What was in flight then must not bring the content back.
  IF still_scheduled < cardinality(ids) THEN
    UPDATE attempt SET request_body = NULL, response_headers = NULL, response_body = NULL
    WHERE message_id = ANY (ARRAY(SELECT id FROM message WHERE id = ANY (message_ids) AND payload IS NULL));
  END IF;
  RETURN QUERY SELECT unnest(reported);
END $$;
