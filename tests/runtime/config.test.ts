import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { expect, test } from "vitest";
import { loadConfig } from "@/lib/runtime/config";
import { variablesSchema } from "@/lib/runtime/variables";

test("nothing needs to be set", () => {
  expect(loadConfig({})).toMatchObject({
    port: 3000,
    host: "127.0.0.1",
    url: "http://127.0.0.1:3000",
    databaseUrl: undefined,
    dataDir: path.resolve(".hookyard"),
    worker: true,
    maxPayloadBytes: 1_048_576,
    maxEndpointsPerApplication: 1000,
  });
});

test.each([
  [{ PORT: " 8080\r" }, { port: 8080, url: "http://127.0.0.1:8080" }],
  [
    { PORT: "", DATABASE_URL: " " },
    { port: 3000, databaseUrl: undefined },
  ],
  [{ HOST: "0.0.0.0" }, { url: "http://localhost:3000" }],
  [{ HOST: "[::1]" }, { host: "::1", url: "http://[::1]:3000" }],
  [{ HOOKYARD_URL: "HTTPS://Hooks.Example.com/" }, { url: "https://hooks.example.com", urlIsSet: true }],
  [{ HOOKYARD_WORKER: "OFF" }, { worker: false }],
  [{ HOOKYARD_DATA_DIR: "~/hooks" }, { dataDir: path.join(os.homedir(), "hooks") }],
  [{ HOOKYARD_EGRESS_IPS: "192.0.2.1, 2001:db8::/64," }, { egressIps: ["192.0.2.1", "2001:db8::/64"] }],
  [{ HOOKYARD_DEFAULT_HEADERS: '{"X-Team":"a"}' }, { defaultHeaders: { "X-Team": "a" } }],
  [{ DATABASE_URL: "postgres://u:p@/db?host=/run/pg" }, { databaseUrl: "postgres://u:p@/db?host=/run/pg" }],
  [
    { HOOKYARD_OWNER_EMAIL: "Owner@Example.com ", HOOKYARD_OWNER_PASSWORD: "long enough" },
    { owner: { email: "owner@example.com", password: "long enough" } },
  ],
])("%j is read as people mean it", (env, expected) => {
  expect(loadConfig(env)).toMatchObject(expected);
});

test.each([
  ["PORT", "70000", "from 1 to 65535"],
  ["PORT", "0x50", "whole number"],
  ["HOST", "localhost:3000", "no port"],
  ["HOOKYARD_URL", "hooks.example.com", "https://"],
  ["HOOKYARD_URL", "https://example.com/hooks", "no path"],
  ["DATABASE_URL", "mysql://u:hunter2@db/x", "postgresql://"],
  ["DATABASE_URL", "postgres://u:hunter2#@db/x", "percent-encode"],
  ["HOOKYARD_SECRET_KEY", "hunter2", "32 or more"],
  ["HOOKYARD_API_KEY", "hy_live_hunter2", "24 or more"],
  ["HOOKYARD_ALLOW_NETWORKS", "10.0.0.0/8,nonsense", "nonsense"],
  ["HOOKYARD_WORKER", "maybe", "on, off"],
  ["HOOKYARD_EGRESS_IPS", "example.com", "example.com"],
  ["HOOKYARD_DEFAULT_HEADERS", "{authorization: hunter2}", "JSON object"],
  ["HOOKYARD_DEFAULT_HEADERS", '{"Host":"hunter2"}', "Host"],
])("%s=%s is refused by name, repeating no secret", (name, value, cause) => {
  const load = () => loadConfig({ [name]: value });
  expect(load).toThrow(new RegExp(`${name}: .*${cause}`, "i"));
  expect(load).not.toThrow("hunter2");
});

test("every fault is named at once, also a variable that another one needs", () => {
  expect(() => loadConfig({ PORT: "x", HOOKYARD_OWNER_EMAIL: "owner@example.com" })).toThrow(
    /PORT: .*\n.*HOOKYARD_OWNER_PASSWORD: needed with HOOKYARD_OWNER_EMAIL/,
  );
});

test("the manual lists every variable", () => {
  const manual = fs.readFileSync("docs/configuration.md", "utf8");
  expect(Object.keys(variablesSchema.shape).filter((name) => !manual.includes(`\`${name}\``))).toEqual([]);
});
