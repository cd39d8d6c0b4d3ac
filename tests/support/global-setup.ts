import { once } from "node:events";
import fs from "node:fs";
import http from "node:http";
import type { AddressInfo } from "node:net";
import os from "node:os";
import path from "node:path";
import type { TestProject } from "vitest/node";
import { type EmbeddedPostgres, startEmbeddedPostgres } from "@/lib/db/embedded/server";
import { createPool } from "@/lib/db/pool";
import { generate } from "@/scripts/setup/generate.js";
import { runStep } from "@/scripts/setup/step.js";

declare module "vitest" {
  interface ProvidedContext {
    /** Answers with the URL of the migrated template database. */
    templateProvider: string;
    /** A folder that is deleted after the run. */
    scratchDir: string;
  }
}

/** One PostgreSQL serves the whole run. It starts when a test first asks, so pure tests never wait for it. */
export default async function setUp(project: TestProject) {
  await runStep(generate);
  const scratchDir = fs.mkdtempSync(path.join(os.tmpdir(), "hookyard-test-"));
  // Some tests run the product as another user.
  fs.chmodSync(scratchDir, 0o755);
  let postgres: EmbeddedPostgres | undefined;
  let template: Promise<string> | undefined;

  async function createTemplate() {
    const settings = { fsync: "off", max_connections: "300" };
    postgres = await startEmbeddedPostgres({ dataDir: path.join(scratchDir, "database"), settings });
    const { migrate } = await import("@/lib/db/migrate");
    const pool = createPool(postgres.url, console);
    await migrate(pool).finally(() => pool.end());
    return postgres.url;
  }

  const provider = http.createServer((_request, response) => {
    template ??= createTemplate();
    template.then(
      (url) => response.end(url),
      (error) => response.writeHead(500).end(String(error)),
    );
  });
  await once(provider.listen(0, "127.0.0.1"), "listening");
  project.provide("templateProvider", `http://127.0.0.1:${(provider.address() as AddressInfo).port}`);
  project.provide("scratchDir", scratchDir);

  return async () => {
    provider.close().closeAllConnections();
    await postgres?.stop();
    fs.rmSync(scratchDir, { recursive: true, force: true, maxRetries: 5 });
  };
}
