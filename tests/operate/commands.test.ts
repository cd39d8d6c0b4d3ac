import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { createTestDatabase, query } from "../support/database";
import { reservePort } from "../support/ports";
import { EMBEDDED, runCli, SECRET_KEY, startProductForTest } from "../support/product";
import { scratchDir } from "../support/scratch-dir";
import { sendMessage, subscribe } from "../support/subscribe";

const NEW_KEY = "the-next-secret-key-0123456789abcdef";

async function doctor(env: Record<string, string | undefined>) {
  const { code, stdout } = await runCli(["doctor", "--json"], { env });
  const { checks } = JSON.parse(stdout);
  const failed = checks.filter(({ status }) => status === "failed");
  return { code, checks, failed: Object.fromEntries(failed.map(({ name, remedy }) => [name, remedy])) };
}

test("a backup of a running embedded instance moves it, waiting work included, to an external database", async () => {
  const embedded = await startProductForTest({ env: { ...EMBEDDED, HOOKYARD_WORKER: "off" } });
  const { received } = await subscribe(embedded);
  const waiting = await sendMessage(embedded);
  const file = path.join(embedded.cwd, "my data.backup");
  const keyFile = path.join(embedded.cwd, ".hookyard/secret-key");

  const backup = await embedded.run(["backup", file]);
  expect(backup).toMatchObject({
    code: 0,
    stdout: expect.stringContaining(keyFile),
    stderr: expect.stringMatching(/^Table 1 of/),
  });
  expect(fs.statSync(file).mode & 0o777).toBe(0o600);
  expect(await embedded.run(["backup", file])).toMatchObject({ code: 1, stderr: expect.stringContaining("--force") });
  expect(await embedded.run(["restore", file])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("not empty"),
  });
  await embedded.stop();

  const oldKey = fs.readFileSync(keyFile, "utf8");
  const env = { DATABASE_URL: (await createTestDatabase({ empty: true })).url, HOOKYARD_SECRET_KEY: oldKey };
  const restore = await runCli(["restore", "-", "--json"], { env, input: fs.readFileSync(file) });
  expect(JSON.parse(restore.stdout).rows).toMatchObject({ message: 1, queue: 1 });
  await startProductForTest({ env });
  await expect.poll(() => received).toEqual([waiting]);

  // A generated key is replaced in its file.
  expect(await embedded.run(["change-key"])).toMatchObject({ code: 0 });
  expect(fs.readFileSync(keyFile, "utf8")).not.toBe(oldKey);
  expect((await embedded.run(["doctor"])).stdout).toMatch(/ok +database.*\n.*\nok +key +It fits/);
});

test("after change-key, only the new key starts it, and endpoints keep their secrets", async () => {
  const before = await startProductForTest();
  const { expectDelivery } = await subscribe(before);
  const changeKey = () => before.run(["change-key"], { env: { HOOKYARD_NEW_SECRET_KEY: NEW_KEY } });
  expect(await changeKey()).toMatchObject({ code: 1, stderr: expect.stringContaining("Stop every server") });
  await before.stop();
  expect((await before.run(["change-key"])).stderr).toContain("HOOKYARD_NEW_SECRET_KEY must have 32");
  expect(await changeKey()).toMatchObject({ code: 0 });

  expect((await before.run(["start"])).stderr).toContain("HOOKYARD_SECRET_KEY is not the key");
  await expectDelivery(await startProductForTest({ env: { ...before.env, HOOKYARD_SECRET_KEY: NEW_KEY } }));
});

test("doctor passes a healthy instance, and names each fault with its remedy", async () => {
  const { env, stop } = await startProductForTest();
  await expect.poll(() => query(env.DATABASE_URL as string, "SELECT id FROM worker_heartbeat")).toHaveLength(1);
  const ok = { status: "ok" };
  // The tests' shared server runs without fsync.
  const warning = { name: "database", status: "warning", remedy: expect.stringContaining("fsync") };
  expect(await doctor(env)).toMatchObject({ code: 0, checks: [ok, warning, ok, ok, ok] });
  await stop();
  await query(env.DATABASE_URL as string, "UPDATE worker_heartbeat SET seen_at = now() - interval '1 hour'");

  const remedy = (part) => expect.stringContaining(part);
  const cases = [
    [{ PORT: "many" }, { configuration: remedy(".env") }],
    [
      { DATABASE_URL: `postgresql://127.0.0.1:${await reservePort()}/x` },
      { database: remedy("PostgreSQL is running") },
    ],
    [{ DATABASE_URL: (await createTestDatabase({ empty: true })).url }, { migrations: remedy("Start Hookyard") }],
    [{ HOOKYARD_SECRET_KEY: NEW_KEY }, { key: remedy("change-key"), worker: remedy("hookyard worker") }],
  ];
  for (const [change, expected] of cases) {
    const { code, failed } = await doctor({ ...env, ...change });
    expect({ code, failed }).toEqual({ code: 1, failed: expected });
  }
});

test("in the wrong folder, a command says so and makes nothing", async () => {
  const cwd = scratchDir();
  const { code, stdout } = await runCli(["backup", "--json"], { cwd, env: { HOOKYARD_SECRET_KEY: SECRET_KEY } });
  expect({ code, ...JSON.parse(stdout) }).toEqual({
    code: 1,
    error: expect.stringContaining("There is no database in"),
  });
  expect(fs.readdirSync(cwd)).toEqual([]);
});
