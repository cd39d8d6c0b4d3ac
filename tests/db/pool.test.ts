import { once } from "node:events";
import net from "node:net";
import { afterEach, beforeEach, expect, onTestFinished, test } from "vitest";
import { createPool } from "@/lib/db/pool";
import { createPrisma } from "@/lib/db/prisma";
import { inTransaction } from "@/lib/db/transaction";
import { isDatabaseUnavailable } from "@/lib/db/unavailable";
import { createTestDatabase, query, type TestDatabase } from "../support/database";
import { reservePort } from "../support/ports";

let database: TestDatabase;
beforeEach(async () => {
  database = await createTestDatabase();
});
afterEach(() => database.drop());

function connect(url = database.url, options = {}) {
  const pool = createPool(url, { warn() {} }, options);
  onTestFinished(() => pool.end());
  return { pool, prisma: createPrisma(pool) };
}

const onPort = (port: number) => Object.assign(new URL(database.url), { port }).href;
const configure = (setting: string) =>
  query(database.url, `ALTER DATABASE ${new URL(database.url).pathname.slice(1)} SET ${setting}`);
const failure = (work: PromiseLike<unknown>) => Promise.resolve(work).then(expect.unreachable, (error) => error);
const setting = { data: { name: "a", value: "b" } };

async function expectUnavailable({ pool, prisma }: ReturnType<typeof connect>) {
  const calls = [
    pool.query("INSERT INTO instance_setting VALUES ('a', 'b')"),
    prisma.instanceSetting.create(setting),
    prisma.$executeRaw`INSERT INTO instance_setting VALUES ('a', 'b')`,
    prisma.$transaction((transaction) => transaction.instanceSetting.create(setting)),
  ];
  const errors = await Promise.all(calls.map(failure));
  expect(errors.filter((error) => !isDatabaseUnavailable(error))).toEqual([]);
}

test("a refused connection means unavailable", async () => {
  await expectUnavailable(connect(onPort(await reservePort())));
});

test("a connection that is closed at once means unavailable", async () => {
  const server = net.createServer((socket) => socket.destroy());
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  await expectUnavailable(connect(onPort((server.address() as net.AddressInfo).port)));
});

test("a read-only server means unavailable", async () => {
  await configure("default_transaction_read_only = on");
  await expectUnavailable(connect());
});

test("a query that gets no answer in time means unavailable", async () => {
  await inTransaction(connect().pool, async (blocker) => {
    await blocker.query("LOCK TABLE instance_setting");
    await expectUnavailable(connect(database.url, { queryTimeoutMs: 500 }));
  });
});

test("a fault in the statement does not", async () => {
  const { pool, prisma } = connect();
  await prisma.instanceSetting.create(setting);
  const calls = [
    prisma.instanceSetting.create(setting),
    pool.query("SELECT 1 / 0"),
    pool.query("SELECT $1::int", [1, 2]),
  ];
  expect((await Promise.all(calls.map(failure))).map(isDatabaseUnavailable)).toEqual([false, false, false]);
});

test("the pool outlives the loss of its connections, idle or checked out", async () => {
  const { pool } = connect();
  const held = await pool.connect();
  await pool.query("SELECT 1");
  await query(
    database.url,
    "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()",
  );
  expect(isDatabaseUnavailable(await failure(held.query("SELECT 1")))).toBe(true);
  held.release();
  await expect.poll(async () => (await pool.query("SELECT 1 AS one")).rows).toEqual([{ one: 1 }]);
});

test("a connection that comes back inside a transaction is not lent again", async () => {
  const { pool } = connect(database.url, { size: 1 });
  const client = await pool.connect();
  await client.query("BEGIN");
  client.release();
  await pool.query("INSERT INTO instance_setting VALUES ('a', 'b')");
  expect(await query(database.url, "SELECT name FROM instance_setting")).toEqual([{ name: "a" }]);
});

test("times keep their meaning on a server in another time zone", async () => {
  await configure("timezone = 'Asia/Kolkata'");
  const seenAt = new Date("2026-01-02T03:04:05Z");
  await connect().prisma.workerHeartbeat.create({ data: { id: "w", kind: "worker", seenAt } });
  expect(await query(database.url, "SELECT seen_at FROM worker_heartbeat")).toEqual([{ seen_at: seenAt }]);
});
