import pg from "pg";
import { newId } from "@/lib/db/ids";
import { hashOfKey } from "@/lib/http/idempotency-hash";
import { serveMessages } from "./serve-messages";
import { readTask } from "./task";

const POOL_SIZE = 32;

// Hookyard's own tables and indexes, in one prepared statement: one round trip and one commit for each request.
const STORE = `
  WITH app AS (
    SELECT id, project_id FROM application WHERE project_id = $1 AND uid = $2
  ), keyed AS (
    INSERT INTO idempotency_key (hash, message_ids, expires_at) VALUES ($3, ARRAY[$4::text], now() + interval '12 hours')
    ON CONFLICT DO NOTHING RETURNING hash
  ), stored AS (
    INSERT INTO message (id, project_id, application_id, event_type, test, payload, created_at)
    SELECT $4, app.project_id, app.id, $5, false, $6, now() FROM app, keyed RETURNING application_id
  ), queued AS (
    INSERT INTO queue (endpoint_id, message_id, payload_bytes)
    SELECT e.id, $4, length($6::bytea) FROM stored JOIN endpoint e USING (application_id) RETURNING endpoint_id, id
  )
  INSERT INTO delivery (message_id, endpoint_id, application_id, status, queue_id)
  SELECT $4, queued.endpoint_id, app.id, 1, queued.id FROM queued, app`;

const task = readTask();
const pool = new pg.Pool({
  connectionString: task.databaseUrl,
  max: POOL_SIZE,
  options: "-c plan_cache_mode=force_generic_plan",
});
const projectId = (await pool.query("SELECT id FROM project")).rows[0].id;

serveMessages(task, async ({ application, eventType, payload, idempotencyKey }) => {
  const id = newId("msg");
  const values = [projectId, application, hashOfKey(idempotencyKey), id, eventType, Buffer.from(payload)];
  await pool.query({ name: "store", text: STORE, values });
  return id;
});
