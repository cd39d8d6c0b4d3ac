-- The hot statements are functions because PL/pgSQL keeps their plans, even behind PgBouncer in transaction mode.
-- Each pins the planner to index look-ups: the tables swing between empty and millions of rows faster than statistics follow.

-- Stores the messages of many requests ("submissions") in one commit, each submission whole or not at all.
-- A submission with a `revision` was routed from a cache, which must still be current.
-- Payloads arrive back to back in `payloads`. `lanes` are endpoints for which the caller's own worker has room: those
-- that are healthy and have no limits get their rows already leased to it.
-- Returns a row for each submission that it left out, with the reason, and one for each lease.
CREATE FUNCTION accept_messages(
  submissions json, messages json, payloads bytea, announce text, lanes text[], token text, lease_seconds int
)
RETURNS TABLE (
  submission int, refusal text, "messageId" text, "endpointId" text, "queueId" bigint, revision int, "acceptedVersions" jsonb
)
LANGUAGE plpgsql
SET plan_cache_mode = force_generic_plan SET enable_seqscan = off SET enable_bitmapscan = off SET enable_nestloop = off SET enable_mergejoin = off SET jit = off
AS $$
#variable_conflict use_column
BEGIN
  RETURN QUERY
  WITH checked AS MATERIALIZED (
    SELECT s.*, CASE
      WHEN s.revision IS NOT NULL AND s.revision IS DISTINCT FROM (
        SELECT a.revision + (SELECT p.revision FROM project p WHERE p.id = a.project_id) FROM application a WHERE a.id = s.application_id
      ) THEN 'stale'
      WHEN s.event_ids IS NOT NULL AND EXISTS (
        -- A row comparison, which only the index on event ids can serve. For equality the planner may take another.
        SELECT FROM unnest(s.event_ids) AS given(id) WHERE (given.id COLLATE "C", s.application_id COLLATE "C", s.test) = (
          SELECT m.event_id, m.application_id, m.test FROM message m
          WHERE (m.event_id, m.application_id, m.test) >= (given.id, s.application_id, s.test) AND m.event_id IS NOT NULL
          ORDER BY m.event_id, m.application_id, m.test LIMIT 1
        )
      ) THEN 'duplicate'
    END AS refusal
    FROM json_to_recordset(submissions) AS s(
      n int, project_id text, application_id text, revision int, test boolean, key text, message_ids text[], event_ids text[]
    )
  ), keyed AS (
    -- Sorted, so that two commits that hold the same keys cannot deadlock.
    INSERT INTO idempotency_key AS k (hash, message_ids, expires_at)
    SELECT c.key, c.message_ids, now() + interval '12 hours' FROM checked c
    WHERE c.refusal IS NULL AND c.key IS NOT NULL ORDER BY c.key COLLATE "C"
    ON CONFLICT (hash) DO UPDATE SET message_ids = excluded.message_ids, expires_at = excluded.expires_at
    WHERE k.expires_at <= now()
    RETURNING k.hash
  ), judged AS MATERIALIZED (
    SELECT c.n, c.project_id, c.application_id, c.test,
      coalesce(c.refusal, CASE WHEN c.key IS NOT NULL AND c.key NOT IN (SELECT hash FROM keyed) THEN 'replay' END) AS refusal
    FROM checked c
  ), taken AS MATERIALIZED (
    SELECT m.*, j.project_id, j.application_id, j.test
    FROM json_to_recordset(messages) AS m(
      n int, id text, event_type text, event_id text, channels text[], tags text[], deliver_at timestamptz,
      shared_secret text, target_encrypted text, unrouted_reason text, endpoint_ids text[], kind text, addressed boolean,
      payload_at int, payload_bytes int, created_at timestamptz
    )
    JOIN judged j USING (n) WHERE j.refusal IS NULL
  ), stored AS (
    INSERT INTO message (id, project_id, application_id, event_type, event_id, test, channels, tags, deliver_at,
      shared_secret, target_encrypted, addressed, unrouted_reason, would_reach, payload, created_at)
    SELECT t.id, t.project_id, t.application_id, t.event_type, t.event_id, t.test, t.channels, t.tags, t.deliver_at,
      t.shared_secret, t.target_encrypted, t.addressed IS TRUE, t.unrouted_reason, CASE WHEN t.test THEN t.endpoint_ids END,
      substring(payloads FROM t.payload_at + 1 FOR t.payload_bytes), t.created_at
    FROM taken t
  ), offered AS MATERIALIZED (
    SELECT w.id, l.revision, l.accepted_versions
    FROM unnest(lanes) AS w(id) CROSS JOIN LATERAL open_lane(w.id) l WHERE NOT (l.limited OR l.failing)
  ), fanned AS MATERIALIZED (
    SELECT nextval('queue_id_seq') AS queue_id, o.*, o.deliver_at IS NULL AND o.endpoint_id IN (SELECT id FROM offered) AS leased
    FROM (
      SELECT t.id, t.application_id, t.kind, t.payload_bytes, t.deliver_at, unnest(t.endpoint_ids) AS endpoint_id
      FROM taken t WHERE NOT t.test ORDER BY t.payload_at
    ) o
  ), queued AS (
    INSERT INTO queue (endpoint_id, id, message_id, kind, urgent, payload_bytes, due_at, lease_token)
    SELECT f.endpoint_id, f.queue_id, f.id, coalesce(f.kind, 'scheduled'), f.kind IS NOT NULL, f.payload_bytes,
      CASE WHEN f.leased THEN now() + make_interval(secs => lease_seconds) WHEN f.deliver_at > now() THEN f.deliver_at END,
      CASE WHEN f.leased THEN token END
    FROM fanned f
  ), pending AS (
    INSERT INTO delivery (message_id, endpoint_id, application_id, status, queue_id)
    SELECT f.id, f.endpoint_id, f.application_id, 1, f.queue_id FROM fanned f
  )
  SELECT NULL::int, NULL, f.id, f.endpoint_id, f.queue_id, l.revision, l.accepted_versions
  FROM fanned f JOIN offered l ON l.id = f.endpoint_id WHERE f.leased
  UNION ALL
  SELECT j.n, j.refusal, NULL, NULL, NULL, NULL, NULL FROM judged j WHERE j.refusal IS NOT NULL;

  IF announce IS NOT NULL THEN
    PERFORM pg_notify('hookyard_work', announce);
  END IF;
END $$;
