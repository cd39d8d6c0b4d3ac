import { expect, onTestFinished, test } from "vitest";
import { createPool } from "@/lib/db/pool";
import { createPrisma } from "@/lib/db/prisma";
import { createLog } from "@/lib/runtime/log";
import { createTestDatabase } from "../support/database";

const SECRET = "hunter2hunter2";

function capture(logFormat?: "text") {
  const lines: string[] = [];
  return { lines, log: createLog({ logLevel: "info", logFormat }, { write: (line) => lines.push(line) }) };
}

test("a line is JSON with its time, level and ids", () => {
  const { log, lines } = capture();
  log.child({ requestId: "req_1" }).info({ messageId: "msg_1" }, "Accepted");
  expect(lines.map((line) => JSON.parse(line))).toEqual([
    {
      level: "info",
      time: expect.stringMatching(/^\d{4}-.*Z$/),
      requestId: "req_1",
      messageId: "msg_1",
      msg: "Accepted",
    },
  ]);
});

test("as text it is one line, whatever a receiver put in it", () => {
  const { log, lines } = capture("text");
  log.warn({ messageId: "msg_1", detail: "a\n\u001b[2Jb" }, "Attempt\u009b failed\n");
  expect(lines).toEqual([
    expect.stringMatching(/^[\d:]{8} warn {2}Attempt +failed +messageId=msg_1 detail=\P{Cc}+\n$/u),
  ]);
});

test("no error carries a value into the log, and each still says what went wrong", async () => {
  const database = await createTestDatabase();
  const pool = createPool(database.url, console);
  const prisma = createPrisma(pool);
  onTestFinished(() => pool.end().then(database.drop));
  await prisma.instanceSetting.create({ data: { name: SECRET, value: SECRET } });
  const faults: [() => unknown, string][] = [
    [() => pool.query("INSERT INTO instance_setting VALUES ($1, $1)", [SECRET]), "instance_setting_pkey"],
    [() => pool.query("INSERT INTO instance_setting VALUES ($1, NULL)", [`${SECRET}!`]), "not-null"],
    [() => pool.query("SELECT $1::int", [`"${SECRET}"\n    at ${SECRET}`]), "invalid input syntax"],
    [() => pool.query("SELECT $1::json", [`{${SECRET}`]), "22P02"],
    [() => prisma.instanceSetting.create({ data: { name: SECRET, value: SECRET } }), "23505"],
    [() => prisma.instanceSetting.create({ data: { name: SECRET } as never }), "`value` is missing"],
    [() => prisma.$queryRaw`SELECT ${SECRET}::int`, "22P02"],
    [() => JSON.parse(`${SECRET}`), "SyntaxError"],
    [() => new URL(`postgres://user:${SECRET}@:bad/`), "ERR_INVALID_URL"],
    [() => Promise.reject(new Error("Failed", { cause: new Error(`to reach postgres://u:${SECRET}@db/x`) })), "@db/x"],
    [() => Promise.reject(new Error(`Bad key hy_live_${SECRET} or whsec_${SECRET}`)), "Bad key"],
  ];
  for (const [fault, telling] of faults) {
    const err = await Promise.resolve()
      .then(fault)
      .then(expect.unreachable, (error) => error);
    const { log, lines } = capture();
    log.error({ err }, "Failed");
    log.error({ error: err }, "Failed");
    log.error({ err, password: SECRET });
    log.error(err);
    for (const line of lines) {
      expect(line).toContain(telling);
      expect(line).not.toContain("hunter2");
    }
  }
});
