import fs from "node:fs";
import net from "node:net";
import path from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { createTestDatabase, query } from "../support/database";
import { listen } from "../support/listen";
import { reservePort } from "../support/ports";
import { API_KEY, EMBEDDED, OWNER, runCli, SECRET_KEY, startProductForTest } from "../support/product";
import { scratchDir } from "../support/scratch-dir";
import { ENDPOINT_SECRET, sendMessage, subscribe } from "../support/subscribe";

const databaseRuns = (cwd: string) => fs.existsSync(path.join(cwd, ".hookyard/postgres/postmaster.pid"));

test("on its embedded database: one instance only, Ctrl-C finishes the work, and kill -9 loses nothing", async () => {
  const options = { env: EMBEDDED, cwd: scratchDir("with space") };
  const first = await startProductForTest(options);
  const { received, hold, expectDelivery } = await subscribe(first);

  const second = await first.run(["start"]);
  expect(second).toMatchObject({ code: 1, stderr: expect.stringContaining(`(process ${first.pid})`) });

  const release = hold();
  const inFlight = await expectDelivery();
  const exited = first.signal("SIGINT");
  await first.waitForLog(/Stopping/);
  release();
  expect((await exited).code).toBe(0);
  expect(databaseRuns(options.cwd)).toBe(false);

  const killed = await startProductForTest({ ...options, env: { ...EMBEDDED, HOOKYARD_WORKER: "off" } });
  expect((await killed.api("GET", `/app/default/attempt/msg/${inFlight}`)).body.data).toMatchObject([{ status: 0 }]);
  const accepted = await sendMessage(killed);
  await killed.kill();

  const recovered = await startProductForTest(options);
  await expect.poll(() => received).toEqual([inFlight, accepted]);
  await recovered.kill();
  await expect.poll(() => databaseRuns(options.cwd)).toBe(false);

  fs.rmSync(path.join(options.cwd, ".hookyard/secret-key"));
  expect((await recovered.run(["start"])).stderr).toMatch(
    /HOOKYARD_SECRET_KEY is not set, and there is no .*secret-key/,
  );
});

test("nodes that start together on a new database all come up, and share one owner", async () => {
  const { url } = await createTestDatabase({ empty: true });
  const nodes = await Promise.all([1, 2, 3].map(() => startProductForTest({ env: { DATABASE_URL: url } })));
  expect(nodes.filter((node) => node.logs().includes("Migrated the database"))).toHaveLength(1);
  expect(await query(url, 'SELECT (SELECT count(*) FROM "user") AS users, count(*) AS projects FROM project')).toEqual([
    { users: "1", projects: "1" },
  ]);
});

test("every line of the log is JSON, and none holds a secret", async () => {
  const product = await startProductForTest({ env: { HOOKYARD_LOG_LEVEL: "debug" } });
  const messageId = await (await subscribe(product)).expectDelivery();
  expect((await fetch(product.url)).status).toBe(200);
  await product.stop();
  const lines = product
    .logs()
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  expect(lines).toContainEqual(expect.objectContaining({ messageId }));
  const databasePassword = new URL(product.env.DATABASE_URL as string).password;
  for (const secret of [API_KEY, SECRET_KEY, OWNER.password, ENDPOINT_SECRET.slice(6), databasePassword]) {
    expect(product.logs()).not.toContain(secret);
  }
});

test("a start that cannot work says why and what to do, and exits", async () => {
  const { url } = await createTestDatabase();
  const taken = await listen(net.createServer());
  onTestFinished(taken.close);
  const good = { DATABASE_URL: url, HOOKYARD_SECRET_KEY: SECRET_KEY, PORT: `${await reservePort()}` };
  const refusal = async (env: object) => {
    const { code, stderr } = await runCli(["start"], { env: { ...good, ...env } });
    expect(code).toBe(1);
    expect(stderr).not.toMatch(/hunter2|\n +at /);
    return stderr;
  };

  expect(await refusal({ PORT: `${taken.port}` })).toContain(`Port ${taken.port} is in use`);
  expect(await refusal({ HOOKYARD_SECRET_KEY: "hunter2".repeat(5) })).toContain("HOOKYARD_SECRET_KEY is not the key");
  expect(await refusal({ HOOKYARD_SECRET_KEY: undefined })).toContain("HOOKYARD_SECRET_KEY is needed");
  expect(await refusal({ DATABASE_URL: Object.assign(new URL(url), { password: "hunter2" }).href })).toMatch(
    /password authentication failed.*DATABASE_URL/,
  );
  expect(await refusal({ DATABASE_URL: undefined, HOOKYARD_DATA_DIR: import.meta.filename })).toContain(
    "HOOKYARD_DATA_DIR",
  );
  await query(url, "INSERT INTO _prisma_migrations VALUES ('x', '', now(), '99990101000000_future')");
  expect(await refusal({})).toContain("newer release");
});

test.each([
  ["UTF-8 with a byte-order mark", "utf8"],
  ["UTF-16, as PowerShell writes it", "utf16le"],
] as const)("a .env in %s is read, and the environment wins", async (_, encoding) => {
  const cwd = scratchDir();
  fs.writeFileSync(path.join(cwd, ".env"), '\ufeffPORT = "4321" # ours\r\nexport HOST=127.0.0.2\r\n', encoding);
  const { stdout } = await runCli(["doctor"], { cwd, env: { HOST: "localhost" } });
  expect(stdout).toContain("http://localhost:4321");
});
