import { createHash, randomUUID } from "node:crypto";
import type pg from "pg";
import { MIGRATIONS } from "./generated/migrations";
import { OperatorError } from "./operator-error";
import { inTransaction } from "./transaction";

export type Migration = { name: string; sql: string };
type Queryable = Pick<pg.Pool, "query">;

// The lock that Prisma's own engine takes, so `prisma migrate deploy` and a starting node exclude each other.
const LOCK_ID = 72_707_369;
// A migration may rewrite a large table, and the other nodes wait for it.
const MIGRATION_TIMEOUT_MS = 6 * 60 * 60 * 1000;

const CREATE_HISTORY = `
  CREATE TABLE IF NOT EXISTS _prisma_migrations (
    id varchar(36) PRIMARY KEY,
    checksum varchar(64) NOT NULL,
    finished_at timestamptz,
    migration_name varchar(255) NOT NULL,
    logs text,
    rolled_back_at timestamptz,
    started_at timestamptz NOT NULL DEFAULT now(),
    applied_steps_count integer NOT NULL DEFAULT 0
  )`;

/** Applies what is pending in one transaction, and returns the names. Safe when many nodes start together. */
export async function migrate(pool: pg.Pool, migrations: readonly Migration[] = MIGRATIONS): Promise<string[]> {
  if ((await pendingMigrations(pool, migrations)).length === 0) return [];
  return inTransaction(pool, (client) => applyMigrations(client, migrations));
}

/** The same, inside the caller's transaction. */
export async function applyMigrations(client: pg.ClientBase, migrations: readonly Migration[]): Promise<string[]> {
  await lockSchema(client);
  await client.query(CREATE_HISTORY);
  const pending = await pendingMigrations(client, migrations);
  for (const { name, sql } of pending) {
    await client.query(patient(sql));
    await client.query(
      `INSERT INTO _prisma_migrations (id, checksum, migration_name, finished_at, applied_steps_count)
       VALUES ($1, $2, $3, clock_timestamp(), 1)`,
      [randomUUID(), createHash("sha256").update(sql).digest("hex"), name],
    );
  }
  return pending.map(({ name }) => name);
}

export async function lockSchema(client: pg.ClientBase): Promise<void> {
  await client.query("SET LOCAL statement_timeout = 0");
  await client.query(patient(`SELECT pg_advisory_xact_lock(${LOCK_ID})`));
}

export async function appliedMigrations(database: Queryable): Promise<string[]> {
  const history = await database.query("SELECT 1 WHERE to_regclass('_prisma_migrations') IS NOT NULL");
  if (history.rowCount === 0) return [];
  const { rows } = await database.query<{ migration_name: string }>(
    `SELECT migration_name FROM _prisma_migrations
     WHERE finished_at IS NOT NULL AND rolled_back_at IS NULL ORDER BY migration_name`,
  );
  return rows.map((row) => row.migration_name);
}

export async function pendingMigrations(
  database: Queryable,
  migrations: readonly Migration[] = MIGRATIONS,
): Promise<Migration[]> {
  const applied = await appliedMigrations(database);
  const unknown = applied.find((name) => !migrations.some((migration) => migration.name === name));
  if (unknown) {
    throw new OperatorError(
      `The database belongs to a newer release of Hookyard, or to another program: it has the migration ${unknown}.`,
      "Run that newer release, or restore a backup from before the upgrade into an empty database.",
    );
  }
  return migrations.filter(({ name }) => !applied.includes(name));
}

function patient(text: string): pg.QueryConfig & { query_timeout: number } {
  return { text, query_timeout: MIGRATION_TIMEOUT_MS };
}
