-- Ids are COLLATE "C": they sort by time only byte by byte, and compare faster.

CREATE TABLE "instance_setting" (
    "name" TEXT COLLATE "C" NOT NULL,
    "value" TEXT NOT NULL,
    CONSTRAINT "instance_setting_pkey" PRIMARY KEY ("name")
);

CREATE TABLE "project" (
    "id" TEXT COLLATE "C" NOT NULL,
    "name" TEXT NOT NULL,
    "default_format" TEXT NOT NULL DEFAULT 'standard',
    "default_headers_encrypted" TEXT,
    "require_https" BOOLEAN NOT NULL DEFAULT true,
    "retry_schedule" JSON,
    "retry_on_4xx" BOOLEAN NOT NULL DEFAULT true,
    "timeout_seconds" INTEGER NOT NULL DEFAULT 15,
    "retention_days" INTEGER NOT NULL DEFAULT 90,
    "portal_origins" TEXT[],
    "portal_logo" TEXT,
    "portal_color" TEXT,
    "revision" INTEGER NOT NULL DEFAULT 0,
    "deleted_at" TIMESTAMPTZ,
    "created_at" TIMESTAMPTZ NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "updated_at" TIMESTAMPTZ NOT NULL DEFAULT CURRENT_TIMESTAMP,
    CONSTRAINT "project_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "user" (
    "id" TEXT COLLATE "C" NOT NULL,
    "email" TEXT NOT NULL,
    "name" TEXT NOT NULL DEFAULT '',
    "password_hash" TEXT,
    "oidc_subject" TEXT,
    "session_version" INTEGER NOT NULL DEFAULT 0,
    "created_at" TIMESTAMPTZ NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "updated_at" TIMESTAMPTZ NOT NULL DEFAULT CURRENT_TIMESTAMP,
    CONSTRAINT "user_pkey" PRIMARY KEY ("id")
);
CREATE UNIQUE INDEX "user_email_key" ON "user"("email");
CREATE UNIQUE INDEX "user_oidc_subject_key" ON "user"("oidc_subject");

CREATE TABLE "member" (
    "project_id" TEXT COLLATE "C" NOT NULL,
    "user_id" TEXT COLLATE "C" NOT NULL,
    "role" TEXT NOT NULL,
    "created_at" TIMESTAMPTZ NOT NULL DEFAULT CURRENT_TIMESTAMP,
    CONSTRAINT "member_pkey" PRIMARY KEY ("project_id", "user_id")
);
CREATE INDEX "member_user_id_idx" ON "member"("user_id");

CREATE TABLE "invitation" (
    "id" TEXT COLLATE "C" NOT NULL,
    "project_id" TEXT COLLATE "C" NOT NULL,
    "email" TEXT NOT NULL,
    "role" TEXT NOT NULL,
    "token_hash" TEXT NOT NULL,
    "expires_at" TIMESTAMPTZ NOT NULL,
    "created_at" TIMESTAMPTZ NOT NULL DEFAULT CURRENT_TIMESTAMP,
    CONSTRAINT "invitation_pkey" PRIMARY KEY ("id")
);
CREATE UNIQUE INDEX "invitation_token_hash_key" ON "invitation"("token_hash");
CREATE INDEX "invitation_project_id_id_idx" ON "invitation"("project_id", "id");

CREATE TABLE "sign_in_window" (
    "key" TEXT COLLATE "C" NOT NULL,
    "attempts" INTEGER NOT NULL,
    "ends_at" TIMESTAMPTZ NOT NULL,
    CONSTRAINT "sign_in_window_pkey" PRIMARY KEY ("key")
);

CREATE TABLE "api_key" (
    "id" TEXT COLLATE "C" NOT NULL,
    "project_id" TEXT COLLATE "C" NOT NULL,
    "name" TEXT NOT NULL,
    "mode" TEXT NOT NULL,
    "key_hash" TEXT NOT NULL,
    "hint" TEXT NOT NULL,
    "last_used_at" TIMESTAMPTZ,
    "revoked_at" TIMESTAMPTZ,
    "created_at" TIMESTAMPTZ NOT NULL DEFAULT CURRENT_TIMESTAMP,
    CONSTRAINT "api_key_pkey" PRIMARY KEY ("id")
);
CREATE UNIQUE INDEX "api_key_key_hash_key" ON "api_key"("key_hash");
CREATE INDEX "api_key_project_id_id_idx" ON "api_key"("project_id", "id");

CREATE TABLE "portal_link" (
    "id" TEXT COLLATE "C" NOT NULL,
    "application_id" TEXT COLLATE "C" NOT NULL,
    "token_hash" TEXT NOT NULL,
    "capabilities" TEXT[],
    "session_id" TEXT,
    "expires_at" TIMESTAMPTZ NOT NULL,
    "created_at" TIMESTAMPTZ NOT NULL DEFAULT CURRENT_TIMESTAMP,
    CONSTRAINT "portal_link_pkey" PRIMARY KEY ("id")
);
CREATE UNIQUE INDEX "portal_link_token_hash_key" ON "portal_link"("token_hash");
CREATE INDEX "portal_link_application_id_idx" ON "portal_link"("application_id");
CREATE INDEX "portal_link_expires_at_idx" ON "portal_link"("expires_at");

CREATE TABLE "audit_entry" (
    "id" TEXT COLLATE "C" NOT NULL,
    "project_id" TEXT COLLATE "C" NOT NULL,
    "actor_type" TEXT NOT NULL,
    "actor_id" TEXT NOT NULL,
    "actor_name" TEXT NOT NULL,
    "action" TEXT NOT NULL,
    "target_id" TEXT NOT NULL,
    "detail" JSON,
    "created_at" TIMESTAMPTZ NOT NULL DEFAULT CURRENT_TIMESTAMP,
    CONSTRAINT "audit_entry_pkey" PRIMARY KEY ("id")
);
CREATE INDEX "audit_entry_project_id_id_idx" ON "audit_entry"("project_id", "id");

CREATE TABLE "format" (
    "project_id" TEXT COLLATE "C" NOT NULL,
    "name" TEXT COLLATE "C" NOT NULL,
    "definition" JSON NOT NULL,
    "created_at" TIMESTAMPTZ NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "updated_at" TIMESTAMPTZ NOT NULL DEFAULT CURRENT_TIMESTAMP,
    CONSTRAINT "format_pkey" PRIMARY KEY ("project_id", "name")
);

CREATE TABLE "event_type" (
    "project_id" TEXT COLLATE "C" NOT NULL,
    "name" TEXT COLLATE "C" NOT NULL,
    "description" TEXT NOT NULL,
    "group_name" TEXT,
    "feature_flags" TEXT[],
    "schemas" JSON,
    "validate_payloads" BOOLEAN NOT NULL DEFAULT false,
    "archived" BOOLEAN NOT NULL DEFAULT false,
    "deprecated" BOOLEAN NOT NULL DEFAULT false,
    "created_at" TIMESTAMPTZ NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "updated_at" TIMESTAMPTZ NOT NULL DEFAULT CURRENT_TIMESTAMP,
    CONSTRAINT "event_type_pkey" PRIMARY KEY ("project_id", "name")
);

CREATE TABLE "application" (
    "id" TEXT COLLATE "C" NOT NULL,
    "project_id" TEXT COLLATE "C" NOT NULL,
    "kind" TEXT NOT NULL DEFAULT 'customer',
    "uid" TEXT,
    "name" TEXT NOT NULL,
    "metadata" JSON NOT NULL,
    "throttle_rate" INTEGER,
    "revision" INTEGER NOT NULL DEFAULT 0,
    "deleted_at" TIMESTAMPTZ,
    "created_at" TIMESTAMPTZ NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "updated_at" TIMESTAMPTZ NOT NULL DEFAULT CURRENT_TIMESTAMP,
    CONSTRAINT "application_pkey" PRIMARY KEY ("id")
);
CREATE UNIQUE INDEX "application_project_id_uid_key" ON "application"("project_id", "uid");
CREATE INDEX "application_project_id_id_idx" ON "application"("project_id", "id");
CREATE INDEX "application_deleted_at_idx" ON "application"("deleted_at") WHERE deleted_at IS NOT NULL;

CREATE TABLE "secret" (
    "id" TEXT COLLATE "C" NOT NULL,
    "application_id" TEXT COLLATE "C" NOT NULL,
    "name" TEXT COLLATE "C",
    "created_at" TIMESTAMPTZ NOT NULL DEFAULT CURRENT_TIMESTAMP,
    CONSTRAINT "secret_pkey" PRIMARY KEY ("id")
);
CREATE UNIQUE INDEX "secret_application_id_name_key" ON "secret"("application_id", "name");

CREATE TABLE "secret_version" (
    "id" TEXT COLLATE "C" NOT NULL,
    "secret_id" TEXT COLLATE "C" NOT NULL,
    "key_encrypted" TEXT NOT NULL,
    "expires_at" TIMESTAMPTZ,
    "created_at" TIMESTAMPTZ NOT NULL DEFAULT CURRENT_TIMESTAMP,
    CONSTRAINT "secret_version_pkey" PRIMARY KEY ("id")
);
CREATE INDEX "secret_version_secret_id_idx" ON "secret_version"("secret_id");
CREATE INDEX "secret_version_expires_at_idx" ON "secret_version"("expires_at") WHERE expires_at IS NOT NULL;

CREATE TABLE "endpoint" (
    "id" TEXT COLLATE "C" NOT NULL,
    "application_id" TEXT COLLATE "C" NOT NULL,
    "uid" TEXT,
    "url" TEXT,
    "credentials_encrypted" TEXT,
    "url_from_portal" BOOLEAN NOT NULL DEFAULT false,
    "description" TEXT NOT NULL DEFAULT '',
    "metadata" JSON NOT NULL,
    "version" INTEGER NOT NULL DEFAULT 1,
    "event_types" TEXT[],
    "channels" TEXT[],
    "filter" JSON,
    "headers_encrypted" TEXT,
    "format" TEXT NOT NULL,
    "secret_id" TEXT COLLATE "C",
    "shared_secret" TEXT COLLATE "C",
    "retry_schedule" JSON,
    "retry_on_4xx" BOOLEAN,
    "timeout_seconds" INTEGER,
    "max_concurrency" INTEGER,
    "throttle_rate" INTEGER,
    "throttle_period_seconds" INTEGER NOT NULL DEFAULT 1,
    "ordered" BOOLEAN NOT NULL DEFAULT false,
    "paused" BOOLEAN NOT NULL DEFAULT false,
    "disabled" BOOLEAN NOT NULL DEFAULT false,
    "disabled_reason" TEXT,
    "deleted_at" TIMESTAMPTZ,
    "created_at" TIMESTAMPTZ NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "updated_at" TIMESTAMPTZ NOT NULL DEFAULT CURRENT_TIMESTAMP,
    CONSTRAINT "endpoint_pkey" PRIMARY KEY ("id")
);
CREATE UNIQUE INDEX "endpoint_application_id_uid_key" ON "endpoint"("application_id", "uid");
CREATE INDEX "endpoint_application_id_id_idx" ON "endpoint"("application_id", "id");
CREATE INDEX "endpoint_secret_id_idx" ON "endpoint"("secret_id");
CREATE INDEX "endpoint_deleted_at_idx" ON "endpoint"("deleted_at") WHERE deleted_at IS NOT NULL;

CREATE TABLE "endpoint_health" (
    "endpoint_id" TEXT COLLATE "C" NOT NULL,
    "down_streak" INTEGER NOT NULL DEFAULT 0,
    "failing_since" TIMESTAMPTZ,
    "failed_at" TIMESTAMPTZ,
    "probe_at" TIMESTAMPTZ,
    "held_until" TIMESTAMPTZ,
    "accepted_versions" JSONB,
    CONSTRAINT "endpoint_health_pkey" PRIMARY KEY ("endpoint_id")
);
CREATE INDEX "endpoint_health_failing_since_idx" ON "endpoint_health"("failing_since") WHERE failing_since IS NOT NULL;

CREATE TABLE "source" (
    "id" TEXT COLLATE "C" NOT NULL,
    "application_id" TEXT COLLATE "C" NOT NULL,
    "slug" TEXT NOT NULL,
    "description" TEXT NOT NULL DEFAULT '',
    "event_type" TEXT NOT NULL,
    "format" TEXT,
    "secret_id" TEXT COLLATE "C" NOT NULL,
    "created_at" TIMESTAMPTZ NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "updated_at" TIMESTAMPTZ NOT NULL DEFAULT CURRENT_TIMESTAMP,
    CONSTRAINT "source_pkey" PRIMARY KEY ("id")
);
CREATE UNIQUE INDEX "source_slug_key" ON "source"("slug");
CREATE INDEX "source_application_id_idx" ON "source"("application_id");
CREATE INDEX "source_secret_id_idx" ON "source"("secret_id");

CREATE TABLE "source_refusal" (
    "id" TEXT COLLATE "C" NOT NULL,
    "source_id" TEXT COLLATE "C" NOT NULL,
    "reason" TEXT NOT NULL,
    "detail" TEXT NOT NULL,
    "created_at" TIMESTAMPTZ NOT NULL DEFAULT CURRENT_TIMESTAMP,
    CONSTRAINT "source_refusal_pkey" PRIMARY KEY ("id")
);
CREATE INDEX "source_refusal_source_id_id_idx" ON "source_refusal"("source_id", "id");

CREATE TABLE "message" (
    "id" TEXT COLLATE "C" NOT NULL,
    "project_id" TEXT COLLATE "C" NOT NULL,
    "application_id" TEXT COLLATE "C" NOT NULL,
    "event_type" TEXT COLLATE "C" NOT NULL,
    "event_id" TEXT COLLATE "C",
    "test" BOOLEAN NOT NULL,
    "channels" TEXT[],
    "tags" TEXT[],
    "deliver_at" TIMESTAMPTZ,
    "shared_secret" TEXT,
    "target_encrypted" TEXT,
    "addressed" BOOLEAN NOT NULL DEFAULT false,
    "unrouted_reason" TEXT,
    "would_reach" TEXT[],
    "payload" BYTEA,
    "created_at" TIMESTAMPTZ NOT NULL,
    CONSTRAINT "message_pkey" PRIMARY KEY ("id")
);
CREATE INDEX "message_application_id_id_idx" ON "message"("application_id", "id");
CREATE INDEX "message_project_id_id_idx" ON "message"("project_id", "id");
CREATE INDEX "message_project_id_event_type_id_idx" ON "message"("project_id", "event_type", "id");
CREATE UNIQUE INDEX "message_event_id_application_id_test_key" ON "message"("event_id", "application_id", "test") WHERE event_id IS NOT NULL;
CREATE INDEX "message_project_id_test_id_idx" ON "message"("project_id", "test", "id") WHERE test;

CREATE TABLE "delivery" (
    "message_id" TEXT COLLATE "C" NOT NULL,
    "endpoint_id" TEXT COLLATE "C" NOT NULL,
    "application_id" TEXT COLLATE "C" NOT NULL,
    "status" SMALLINT NOT NULL,
    "attempts" INTEGER NOT NULL DEFAULT 0,
    "last_status_code" SMALLINT,
    "queue_id" BIGINT,
    CONSTRAINT "delivery_pkey" PRIMARY KEY ("message_id", "endpoint_id")
);
CREATE INDEX "delivery_endpoint_id_message_id_idx" ON "delivery"("endpoint_id", "message_id");
-- Room on each page for the update that ends a delivery, which then touches no index.
ALTER TABLE "delivery" SET (fillfactor = 50);

CREATE TABLE "queue" (
    "endpoint_id" TEXT COLLATE "C" NOT NULL,
    "id" BIGSERIAL NOT NULL,
    "message_id" TEXT COLLATE "C" NOT NULL,
    "kind" TEXT NOT NULL DEFAULT 'scheduled',
    "urgent" BOOLEAN NOT NULL DEFAULT false,
    "payload_bytes" INTEGER NOT NULL,
    "failures" SMALLINT NOT NULL DEFAULT 0,
    "due_at" TIMESTAMPTZ,
    "ready_at" TIMESTAMPTZ NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "lease_token" TEXT,
    "refused_versions" TEXT[],
    "failed_version" TEXT,
    CONSTRAINT "queue_pkey" PRIMARY KEY ("endpoint_id", "id")
);
CREATE INDEX "queue_endpoint_id_urgent_id_idx" ON "queue"("endpoint_id", "urgent" DESC, "id") WHERE due_at IS NULL;
CREATE INDEX "queue_due_at_idx" ON "queue"("due_at") WHERE due_at IS NOT NULL;
-- Every row dies young, so vacuum by count rather than by share of the table.
ALTER TABLE "queue" SET (autovacuum_vacuum_scale_factor = 0.02, autovacuum_vacuum_threshold = 20000, vacuum_truncate = false);

CREATE TABLE "request_slot" (
    "endpoint_id" TEXT COLLATE "C" NOT NULL,
    "queue_id" BIGINT NOT NULL,
    "lease_token" TEXT COLLATE "C" NOT NULL,
    "ends_at" TIMESTAMPTZ NOT NULL,
    CONSTRAINT "request_slot_pkey" PRIMARY KEY ("endpoint_id", "queue_id", "lease_token")
);

CREATE TABLE "attempt" (
    "id" TEXT COLLATE "C" NOT NULL,
    "project_id" TEXT COLLATE "C" NOT NULL,
    "application_id" TEXT COLLATE "C" NOT NULL,
    "endpoint_id" TEXT COLLATE "C" NOT NULL,
    "message_id" TEXT COLLATE "C" NOT NULL,
    "event_type" TEXT COLLATE "C" NOT NULL,
    "number" INTEGER NOT NULL,
    "trigger_type" SMALLINT NOT NULL,
    "status" SMALLINT NOT NULL,
    "status_code" SMALLINT NOT NULL,
    "duration_ms" INTEGER NOT NULL,
    "url" TEXT NOT NULL,
    "request_headers" JSON,
    "request_body" BYTEA,
    "response_headers" JSON,
    "response_body" BYTEA,
    "response_truncated" BOOLEAN NOT NULL,
    "failure_cause" TEXT,
    "failure_detail" TEXT,
    "warning" TEXT,
    "created_at" TIMESTAMPTZ NOT NULL,
    CONSTRAINT "attempt_pkey" PRIMARY KEY ("project_id", "id")
);
CREATE INDEX "attempt_message_id_idx" ON "attempt"("message_id");
CREATE INDEX "attempt_endpoint_id_id_idx" ON "attempt"("endpoint_id", "id");
CREATE INDEX "attempt_application_id_id_idx" ON "attempt"("application_id", "id");
CREATE INDEX "attempt_project_id_event_type_id_idx" ON "attempt"("project_id", "event_type", "id");
CREATE INDEX "attempt_project_id_status_id_idx" ON "attempt"("project_id", "status", "id") WHERE status = 2;
CREATE INDEX "attempt_endpoint_id_status_id_idx" ON "attempt"("endpoint_id", "status", "id") WHERE status = 2;
CREATE INDEX "attempt_application_id_status_id_idx" ON "attempt"("application_id", "status", "id") WHERE status = 2;
CREATE INDEX "attempt_project_id_status_code_id_idx" ON "attempt"("project_id", "status_code", "id") WHERE status_code <> 200;

CREATE TABLE "attempt_tally" (
    "id" BIGSERIAL NOT NULL,
    "project_id" TEXT COLLATE "C" NOT NULL,
    "application_id" TEXT COLLATE "C" NOT NULL,
    "endpoint_id" TEXT COLLATE "C" NOT NULL,
    "minute" TIMESTAMPTZ NOT NULL,
    "succeeded" INTEGER NOT NULL,
    "failed" INTEGER NOT NULL,
    "duration_sum_ms" BIGINT NOT NULL,
    "duration_max_ms" INTEGER NOT NULL,
    CONSTRAINT "attempt_tally_pkey" PRIMARY KEY ("id")
);

CREATE TABLE "attempt_rollup" (
    "subject_id" TEXT COLLATE "C" NOT NULL,
    "bucket_seconds" INTEGER NOT NULL,
    "starts_at" TIMESTAMPTZ NOT NULL,
    "succeeded" INTEGER NOT NULL,
    "failed" INTEGER NOT NULL,
    "duration_sum_ms" BIGINT NOT NULL,
    "duration_max_ms" INTEGER NOT NULL,
    CONSTRAINT "attempt_rollup_pkey" PRIMARY KEY ("subject_id", "bucket_seconds", "starts_at")
);
CREATE INDEX "attempt_rollup_bucket_seconds_starts_at_idx" ON "attempt_rollup"("bucket_seconds", "starts_at");

CREATE TABLE "inbox_request" (
    "id" TEXT COLLATE "C" NOT NULL,
    "endpoint_id" TEXT COLLATE "C" NOT NULL,
    "message_id" TEXT COLLATE "C" NOT NULL,
    "event_type" TEXT NOT NULL,
    "headers_encrypted" TEXT NOT NULL,
    "body" BYTEA NOT NULL,
    "signature_problem" TEXT,
    "created_at" TIMESTAMPTZ NOT NULL,
    CONSTRAINT "inbox_request_pkey" PRIMARY KEY ("endpoint_id", "id")
);

CREATE TABLE "idempotency_key" (
    "hash" TEXT COLLATE "C" NOT NULL,
    "message_ids" TEXT[],
    "status" SMALLINT,
    "answer_encrypted" TEXT,
    "expires_at" TIMESTAMPTZ NOT NULL,
    CONSTRAINT "idempotency_key_pkey" PRIMARY KEY ("hash")
);
CREATE INDEX "idempotency_key_expires_at_idx" ON "idempotency_key"("expires_at");

CREATE TABLE "background_task" (
    "id" TEXT COLLATE "C" NOT NULL,
    "project_id" TEXT COLLATE "C" NOT NULL,
    "application_id" TEXT COLLATE "C" NOT NULL,
    "endpoint_id" TEXT COLLATE "C" NOT NULL,
    "type" TEXT NOT NULL,
    "status" TEXT NOT NULL DEFAULT 'running',
    "filter" JSON NOT NULL,
    "cursor" TEXT COLLATE "C" NOT NULL,
    "end_cursor" TEXT COLLATE "C" NOT NULL,
    "scanned" INTEGER NOT NULL DEFAULT 0,
    "queued" INTEGER NOT NULL DEFAULT 0,
    "error" TEXT,
    "created_at" TIMESTAMPTZ NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "updated_at" TIMESTAMPTZ NOT NULL DEFAULT CURRENT_TIMESTAMP,
    CONSTRAINT "background_task_pkey" PRIMARY KEY ("id")
);
CREATE INDEX "background_task_project_id_id_idx" ON "background_task"("project_id", "id");
CREATE INDEX "background_task_updated_at_idx" ON "background_task"("updated_at") WHERE status = 'running';

CREATE TABLE "worker_heartbeat" (
    "id" TEXT COLLATE "C" NOT NULL,
    "kind" TEXT NOT NULL,
    "seen_at" TIMESTAMPTZ NOT NULL,
    CONSTRAINT "worker_heartbeat_pkey" PRIMARY KEY ("id")
);

ALTER TABLE "member" ADD CONSTRAINT "member_project_id_fkey" FOREIGN KEY ("project_id") REFERENCES "project"("id") ON DELETE CASCADE ON UPDATE CASCADE;
ALTER TABLE "member" ADD CONSTRAINT "member_user_id_fkey" FOREIGN KEY ("user_id") REFERENCES "user"("id") ON DELETE CASCADE ON UPDATE CASCADE;
ALTER TABLE "invitation" ADD CONSTRAINT "invitation_project_id_fkey" FOREIGN KEY ("project_id") REFERENCES "project"("id") ON DELETE CASCADE ON UPDATE CASCADE;
ALTER TABLE "api_key" ADD CONSTRAINT "api_key_project_id_fkey" FOREIGN KEY ("project_id") REFERENCES "project"("id") ON DELETE CASCADE ON UPDATE CASCADE;
ALTER TABLE "portal_link" ADD CONSTRAINT "portal_link_application_id_fkey" FOREIGN KEY ("application_id") REFERENCES "application"("id") ON DELETE CASCADE ON UPDATE CASCADE;
ALTER TABLE "audit_entry" ADD CONSTRAINT "audit_entry_project_id_fkey" FOREIGN KEY ("project_id") REFERENCES "project"("id") ON DELETE CASCADE ON UPDATE CASCADE;
ALTER TABLE "format" ADD CONSTRAINT "format_project_id_fkey" FOREIGN KEY ("project_id") REFERENCES "project"("id") ON DELETE CASCADE ON UPDATE CASCADE;
ALTER TABLE "event_type" ADD CONSTRAINT "event_type_project_id_fkey" FOREIGN KEY ("project_id") REFERENCES "project"("id") ON DELETE CASCADE ON UPDATE CASCADE;
ALTER TABLE "application" ADD CONSTRAINT "application_project_id_fkey" FOREIGN KEY ("project_id") REFERENCES "project"("id") ON DELETE CASCADE ON UPDATE CASCADE;
ALTER TABLE "secret" ADD CONSTRAINT "secret_application_id_fkey" FOREIGN KEY ("application_id") REFERENCES "application"("id") ON DELETE CASCADE ON UPDATE CASCADE;
ALTER TABLE "secret_version" ADD CONSTRAINT "secret_version_secret_id_fkey" FOREIGN KEY ("secret_id") REFERENCES "secret"("id") ON DELETE CASCADE ON UPDATE CASCADE;
ALTER TABLE "endpoint" ADD CONSTRAINT "endpoint_application_id_fkey" FOREIGN KEY ("application_id") REFERENCES "application"("id") ON DELETE CASCADE ON UPDATE CASCADE;
ALTER TABLE "endpoint" ADD CONSTRAINT "endpoint_secret_id_fkey" FOREIGN KEY ("secret_id") REFERENCES "secret"("id") ON DELETE SET NULL ON UPDATE CASCADE;
ALTER TABLE "endpoint_health" ADD CONSTRAINT "endpoint_health_endpoint_id_fkey" FOREIGN KEY ("endpoint_id") REFERENCES "endpoint"("id") ON DELETE CASCADE ON UPDATE CASCADE;
ALTER TABLE "source" ADD CONSTRAINT "source_application_id_fkey" FOREIGN KEY ("application_id") REFERENCES "application"("id") ON DELETE CASCADE ON UPDATE CASCADE;
ALTER TABLE "source" ADD CONSTRAINT "source_secret_id_fkey" FOREIGN KEY ("secret_id") REFERENCES "secret"("id") ON DELETE CASCADE ON UPDATE CASCADE;
ALTER TABLE "source_refusal" ADD CONSTRAINT "source_refusal_source_id_fkey" FOREIGN KEY ("source_id") REFERENCES "source"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- These tables change so fast that ANALYZE runs all the time. No statement's plan needs more of them than this.
DO $$
DECLARE
  col record;
BEGIN
  FOR col IN
    SELECT attrelid::regclass AS relation, attname AS name FROM pg_attribute
    WHERE attrelid = ANY ('{message,delivery,queue,attempt,attempt_tally,idempotency_key}'::regclass[]) AND attnum > 0
  LOOP
    EXECUTE format('ALTER TABLE %s ALTER %I SET STATISTICS %s', col.relation, col.name,
      CASE WHEN col.name ~ '(payload|_body|_headers|_encrypted|_detail|url|_ids|warning)$' THEN 0 ELSE 10 END);
  END LOOP;
END $$;
