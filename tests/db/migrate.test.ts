import { createHash } from "node:crypto";
import { afterEach, beforeEach, expect, test } from "vitest";
import { MIGRATIONS } from "@/lib/db/generated/migrations";
import { appliedMigrations, migrate } from "@/lib/db/migrate";
import { createPool } from "@/lib/db/pool";
import { createTestDatabase, type TestDatabase } from "../support/database";

let database: TestDatabase;
let pool: ReturnType<typeof createPool>;
const names = MIGRATIONS.map(({ name }) => name);

beforeEach(async () => {
  database = await createTestDatabase({ empty: true });
  pool = createPool(database.url, { warn() {} });
});
afterEach(async () => {
  await pool.end();
  await database.drop();
});

test("eight nodes that start together apply each migration once", async () => {
  const applied = await Promise.all(Array.from({ length: 8 }, () => migrate(pool)));
  expect(applied.flat()).toEqual(names);
  expect(await appliedMigrations(pool)).toEqual(names);
});

test("the history has the checksum that Prisma would record", async () => {
  await migrate(pool, [{ name: "1_one", sql: "CREATE TABLE one ()" }]);
  const { rows } = await pool.query("SELECT checksum, applied_steps_count FROM _prisma_migrations");
  const checksum = createHash("sha256").update("CREATE TABLE one ()").digest("hex");
  expect(rows).toEqual([{ checksum, applied_steps_count: 1 }]);
});

test("a failing migration leaves the database as it was", async () => {
  const one = { name: "1_one", sql: "CREATE TABLE one ()" };
  await expect(migrate(pool, [one, { name: "2_bad", sql: "SELECT 1 / 0" }])).rejects.toThrow("division by zero");
  expect(await migrate(pool, [one])).toEqual(["1_one"]);
});

test("a database from a newer release is refused, with what to do", async () => {
  await migrate(pool, [...MIGRATIONS, { name: "99990101000000_future", sql: "SELECT 1" }]);
  await expect(migrate(pool)).rejects.toThrow(/newer release.*99990101000000_future.*restore a backup/);
});
