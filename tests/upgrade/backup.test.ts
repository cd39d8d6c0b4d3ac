import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { version } from "@/package.json";
import { createTestDatabase } from "../support/database";
import { runCli, SECRET_KEY, startProductForTest } from "../support/product";

const FOLDER = path.resolve("tests/fixtures/backups");
const backups = fs.readdirSync(FOLDER).filter((name) => name.endsWith(".backup"));

test("this release has left a backup for later ones", () => {
  expect(backups).toContain(`${version}.backup`);
});

test.each(backups)("%s opens whole", async (name) => {
  const file = path.join(FOLDER, name);
  const { rows, answers } = JSON.parse(fs.readFileSync(`${file}.json`, "utf8"));
  const env = { DATABASE_URL: (await createTestDatabase({ empty: true })).url, HOOKYARD_SECRET_KEY: SECRET_KEY };
  expect(JSON.parse((await runCli(["restore", file, "--json"], { env })).stdout)).toMatchObject({ rows });

  // Changing the key has to decrypt every stored secret.
  const newKey = `${SECRET_KEY}-next`;
  expect(await runCli(["change-key"], { env: { ...env, HOOKYARD_NEW_SECRET_KEY: newKey } })).toMatchObject({ code: 0 });

  // With no worker, nothing is sent to the recorded addresses, and nothing is pruned for its age.
  const product = await startProductForTest({
    env: { ...env, HOOKYARD_SECRET_KEY: newKey, HOOKYARD_WORKER: "off", HOOKYARD_URL: "https://hooks.example.com" },
  });
  for (const [route, body] of Object.entries(answers)) {
    expect(await product.api("GET", route), route).toMatchObject({ status: 200, body });
  }
});
