-- Makes ready what has come due, lapsed leases included, and lists a page of the endpoints that have ready work.
-- It hops from one endpoint to the next in the index, so the size of a backlog costs nothing.
CREATE FUNCTION poll_queue(after_endpoint text, page_size int)
RETURNS TABLE (endpoint_ids text[], next_page text, more_due boolean, next_due_ms int)
LANGUAGE plpgsql
SET plan_cache_mode = force_generic_plan SET enable_seqscan = off SET enable_bitmapscan = off SET enable_hashjoin = off SET enable_mergejoin = off SET enable_sort = off SET jit = off
AS $$
DECLARE
  next_due timestamptz := (SELECT due_at FROM queue WHERE due_at IS NOT NULL ORDER BY due_at LIMIT 1);
BEGIN
  IF next_due <= now() THEN
    -- A lapsed lease keeps its token until it is claimed again, so a late result still counts.
    UPDATE queue q SET due_at = NULL, ready_at = q.due_at
    FROM (SELECT ctid FROM queue WHERE due_at <= now() ORDER BY due_at LIMIT 2000 FOR UPDATE SKIP LOCKED) due
    WHERE q.ctid = due.ctid;
    next_due := (SELECT due_at FROM queue WHERE due_at IS NOT NULL ORDER BY due_at LIMIT 1);
  END IF;

  RETURN QUERY
  WITH RECURSIVE hop(id, n) AS (
    SELECT after_endpoint COLLATE "C", 0
    UNION ALL
    SELECT (SELECT q.endpoint_id FROM queue q WHERE q.due_at IS NULL AND q.endpoint_id > hop.id
            ORDER BY q.endpoint_id, q.urgent DESC, q.id LIMIT 1), n + 1
    FROM hop WHERE hop.id IS NOT NULL AND n < page_size
  )
  SELECT
    coalesce(array_agg(hop.id::text COLLATE "default") FILTER (
      WHERE (SELECT NOT (e.paused OR e.disabled) AND e.deleted_at IS NULL FROM endpoint e WHERE e.id = hop.id)
    ), '{}'),
    max(hop.id) FILTER (WHERE n = page_size),
    coalesce(next_due <= now(), false),
    least(60000, ceil(extract(epoch FROM next_due - now()) * 1000))::int
  FROM hop WHERE n > 0 AND hop.id IS NOT NULL;
END $$;

-- The rows that an endpoint with an order, a concurrency limit, a rate or a probe may be sent now, across all workers.
CREATE FUNCTION pick_within_limits(lane text, wanted int, is_ordered boolean, concurrency int, rate int, period interval)
RETURNS TABLE (place tid, payload_bytes int)
LANGUAGE plpgsql AS $$
DECLARE
  seen record;
BEGIN
  -- One worker at a time counts and takes. Each statement below starts after the lock, so it sees the last one's slots.
  IF NOT pg_try_advisory_xact_lock(hashtextextended(lane, 0)) THEN RETURN; END IF;
  -- Limits must hold across a crash of the database, so this claim waits for the disk.
  SET LOCAL synchronous_commit TO DEFAULT;

  DELETE FROM request_slot s WHERE s.endpoint_id = lane AND s.ends_at <= now() - period;
  SELECT h.probe_at, h.down_streak, h.held_until, s.in_flight, s.in_period INTO seen
  FROM endpoint_health h, LATERAL (
    SELECT count(*) FILTER (WHERE ends_at > clock_timestamp()) AS in_flight, count(*) AS in_period
    FROM request_slot WHERE endpoint_id = lane
  ) s
  WHERE h.endpoint_id = lane;

  IF is_ordered OR seen.probe_at IS NOT NULL THEN concurrency := 1; END IF;
  wanted := least(wanted, concurrency - seen.in_flight, rate - seen.in_period);
  IF wanted <= 0 OR seen.held_until > now() THEN RETURN; END IF;

  IF is_ordered OR seen.probe_at IS NOT NULL THEN
    -- What a person asked for waits for neither the head of the line nor the next probe.
    RETURN QUERY SELECT q.ctid, q.payload_bytes FROM queue q
    WHERE q.endpoint_id = lane AND q.due_at IS NULL AND q.urgent ORDER BY q.urgent DESC, q.id LIMIT 1 FOR UPDATE SKIP LOCKED;
    IF FOUND OR seen.probe_at > now() THEN RETURN; END IF;
  END IF;

  IF is_ordered THEN
    -- A message that waits for its deliverAt has not joined the line yet.
    RETURN QUERY SELECT head.ctid, head.payload_bytes FROM (
      SELECT q.ctid, q.payload_bytes, q.due_at FROM queue q
      WHERE q.endpoint_id = lane AND (q.due_at IS NULL OR q.due_at <= now() OR q.failures > 0 OR q.lease_token IS NOT NULL)
      ORDER BY q.id LIMIT 1 FOR UPDATE
    ) head WHERE head.due_at IS NULL;
  ELSIF seen.probe_at IS NOT NULL AND seen.down_streak % 2 = 1 THEN
    -- Every other probe takes the newest: it may be the oldest messages that fail, and not the receiver.
    RETURN QUERY SELECT q.ctid, q.payload_bytes FROM queue q
    WHERE q.endpoint_id = lane AND q.due_at IS NULL ORDER BY q.urgent, q.id DESC LIMIT 1 FOR UPDATE SKIP LOCKED;
  ELSE
    RETURN QUERY SELECT q.ctid, q.payload_bytes FROM queue q
    WHERE q.endpoint_id = lane AND q.due_at IS NULL ORDER BY q.urgent DESC, q.id LIMIT wanted FOR UPDATE SKIP LOCKED;
  END IF;
END $$;

-- Leases up to `counts[i]` ready rows of each `lanes[i]`. A payload over `small_bytes` is leased only while those
-- before it, of all lanes, come to less than `byte_budgets[i]`.
CREATE FUNCTION claim_deliveries(lanes text[], counts int[], token text, lease_seconds int, small_bytes int, byte_budgets int[])
RETURNS TABLE (
  "endpointId" text, "queueId" bigint, revision int, limited boolean, probe boolean, failing boolean, "acceptedVersions" jsonb,
  kind text, failures smallint, attempt int, "lastStatusCode" smallint, "refusedVersions" text[], "failedVersion" text,
  "messageId" text, "eventType" text, "eventId" text, "sharedSecret" text, "targetEncrypted" text, payload text
)
LANGUAGE plpgsql
SET plan_cache_mode = force_generic_plan SET enable_seqscan = off SET enable_bitmapscan = off SET enable_hashjoin = off SET enable_mergejoin = off SET enable_sort = off SET jit = off
AS $$
#variable_conflict use_column
BEGIN
  -- A lease that a crash loses is a lease that lapsed: the row is simply sent again. No need to wait for the disk.
  SET LOCAL synchronous_commit = off;

  RETURN QUERY
  WITH open_lanes AS MATERIALIZED (
    -- An endpoint that has begun to fail gets no more at once than it takes to find that it is down.
    SELECT w.id, w.byte_budget, CASE WHEN l.down_streak > 0 THEN least(w.wanted, greatest(1, 20 - l.down_streak)) ELSE w.wanted END AS wanted, l.*
    FROM unnest(lanes, counts, byte_budgets) AS w(id, wanted, byte_budget) CROSS JOIN LATERAL open_lane(w.id) l
  ), picked AS MATERIALIZED (
    SELECT l.revision, l.limited, l.probe, l.failing, l.accepted_versions, l.byte_budget, q.place, q.payload_bytes,
      sum(q.payload_bytes) FILTER (WHERE q.payload_bytes > small_bytes) OVER (ROWS UNBOUNDED PRECEDING) AS large_bytes
    FROM open_lanes l CROSS JOIN LATERAL (
      SELECT * FROM (
        SELECT ctid AS place, payload_bytes FROM queue WHERE NOT l.limited AND endpoint_id = l.id AND due_at IS NULL
        ORDER BY urgent DESC, id LIMIT l.wanted FOR UPDATE SKIP LOCKED
      ) unlimited
      UNION ALL
      SELECT * FROM pick_within_limits(l.id, l.wanted, l.ordered, l.max_concurrency, l.rate,
        make_interval(secs => CASE WHEN l.rate IS NULL THEN 0 ELSE l.period_seconds END))
      WHERE l.limited
    ) q
  ), leased AS (
    -- Joined by ctid: by key, the planner may walk the whole queue when its statistics say that it is empty.
    UPDATE queue q SET due_at = now() + make_interval(secs => lease_seconds), lease_token = token
    FROM picked p
    WHERE q.ctid = p.place
      AND (p.payload_bytes <= small_bytes OR p.large_bytes - p.payload_bytes < p.byte_budget)
    RETURNING q.*, p.revision, p.limited, p.probe, p.failing, p.accepted_versions
  ), slots AS (
    INSERT INTO request_slot (endpoint_id, queue_id, lease_token, ends_at)
    SELECT l.endpoint_id, l.id, token, l.due_at FROM leased l WHERE l.limited
  )
  SELECT l.endpoint_id, l.id, l.revision, l.limited, l.probe, l.failing, l.accepted_versions, l.kind, l.failures,
    coalesce(d.attempts, 0) + 1, d.last_status_code,
    l.refused_versions, l.failed_version, l.message_id, m.event_type, m.event_id, m.shared_secret, m.target_encrypted,
    -- Every payload is UTF-8. As bytes it would travel in hex, at twice the size.
    convert_from(m.payload, 'UTF8')
  FROM leased l
  LEFT JOIN LATERAL (SELECT * FROM message WHERE id = l.message_id OFFSET 0) m ON true
  LEFT JOIN LATERAL (
    SELECT * FROM delivery
    WHERE (l.kind <> 'scheduled' OR l.failures > 0) AND message_id = l.message_id AND endpoint_id = l.endpoint_id OFFSET 0
  ) d ON true;
END $$;
