import path from "node:path";
import pg from "pg";
import { generateToken } from "@/lib/access/tokens";
import { startEmbeddedPostgres } from "@/lib/db/embedded/server";
import { type Defer, temporaryDir } from "@/tests/support/cleanup";
import { launch, ROOT } from "@/tests/support/process";
import { type Call, callerFor } from "./api";
import { backdateHistory } from "./history";
import { startReceivers } from "./receivers";
import { openShop } from "./shop";
import { sendTraffic } from "./traffic";

// Enough for the log to have a second page, and for a receiver to count as down, at first sight.
const OPENING_MESSAGES = 120;

interface Demo {
  url: string;
  owner: { email: string; password: string };
  apiKey: string;
  portalUrl: string;
  call: Call;
  exited: Promise<unknown>;
}

/** The built product on a database of its own, with the shop set up in it. Nothing leaves loopback. */
export async function startDemo(port: number, defer: Defer): Promise<Demo> {
  const dir = temporaryDir("demo", defer);
  const database = await startEmbeddedPostgres({ dataDir: path.join(dir, "database") });
  defer(database.stop);
  const receivers = await startReceivers();
  defer(receivers.close);

  const owner = { email: "owner@example.com", password: generateToken("").slice(0, 16) };
  const apiKey = generateToken("hy_live_");
  const server = launch(process.execPath, [path.join(ROOT, "bin/hookyard.js"), "start"], {
    // Away from the clone, whose .env may name a real database.
    cwd: dir,
    env: {
      PORT: `${port}`,
      DATABASE_URL: database.url,
      HOOKYARD_SECRET_KEY: generateToken(""),
      HOOKYARD_OWNER_EMAIL: owner.email,
      HOOKYARD_OWNER_PASSWORD: owner.password,
      HOOKYARD_API_KEY: apiKey,
      HOOKYARD_ALLOW_NETWORKS: "127.0.0.0/8",
      HOOKYARD_EGRESS_IPS: "127.0.0.1",
    },
  });
  defer(server.stop);
  const url = `http://127.0.0.1:${port}`;
  const call = callerFor(url, apiKey);
  await server.waitUntil(() =>
    call("GET", "/health").then(
      () => true,
      () => false,
    ),
  );

  const endpoints = await openShop(call, `http://127.0.0.1:${receivers.port}`);
  await sendTraffic(call, { count: OPENING_MESSAGES, pauseMs: 0 });
  const client = new pg.Client(database.url);
  await client.connect();
  await backdateHistory(client, endpoints).finally(() => client.end());
  const portal = await call<{ url: string }>("POST", "/auth/app-portal-access/juniper", {});
  return { url, owner, apiKey, portalUrl: portal.url, call, exited: server.exited };
}
