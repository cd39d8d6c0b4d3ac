import pg from "pg";
import { startEmbeddedPostgres } from "@/lib/db/embedded/server";
import type { Defer } from "@/tests/support/cleanup";

export type Database = {
  url: string;
  /** Over TCP, where `url` is over a Unix socket if it can be. */
  tcpUrl: string;
  /** The one value that a query selects. */
  value(sql: string): Promise<string>;
};

export type Databases = {
  version: string;
  /** A database of the trial's own. `fill` runs once for each `key`, and later trials get a copy of its work. */
  copy(key: string, fill: (url: string) => Promise<unknown>, defer: Defer): Promise<Database>;
};

/** Every contender uses this one server, with the settings that Hookyard gives its embedded one. */
export async function startDatabases(dataDir: string, deferToEnd: Defer): Promise<Databases> {
  const postgres = await startEmbeddedPostgres({ dataDir });
  deferToEnd(postgres.stop);
  const urlOf = (name: string, base = postgres.localUrl) => Object.assign(new URL(base), { pathname: name }).href;
  const admin = (sql: string) => runOnce(postgres.localUrl, sql);
  const templates = new Map<string, string>();
  let copies = 0;

  async function templateFor(key: string, fill: (url: string) => Promise<unknown>): Promise<string> {
    const known = templates.get(key);
    if (known) return known;
    const name = `template_${templates.size}`;
    await admin(`CREATE DATABASE ${name}`);
    await fill(urlOf(name));
    await runOnce(urlOf(name), "VACUUM ANALYZE");
    templates.set(key, name);
    return name;
  }

  return {
    version: await admin("SHOW server_version"),
    async copy(key, fill, defer) {
      const name = `trial_${copies++}`;
      // FILE_COPY ends with a checkpoint, so no trial pays for the writes of the one before.
      await admin(`CREATE DATABASE ${name} TEMPLATE ${await templateFor(key, fill)} STRATEGY FILE_COPY`);
      defer(() => admin(`DROP DATABASE ${name} WITH (FORCE)`));
      const client = new pg.Client(urlOf(name));
      await client.connect();
      defer(() => client.end());
      return { url: urlOf(name), tcpUrl: urlOf(name, postgres.url), value: (sql) => firstValue(client, sql) };
    },
  };
}

async function runOnce(url: string, sql: string): Promise<string> {
  const client = new pg.Client(url);
  await client.connect();
  return firstValue(client, sql).finally(() => client.end());
}

async function firstValue(client: pg.Client, text: string): Promise<string> {
  return String((await client.query({ text, rowMode: "array" })).rows[0]?.[0]);
}
