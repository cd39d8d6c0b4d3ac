import { readdirSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { preset, SAMPLE, SECRETS, signSample } from "../signing/samples";
import { codeBlocks, onLoopback } from "../support/doc-examples";
import { reservePort } from "../support/ports";
import { launch, ROOT } from "../support/process";
import { API_KEY } from "../support/product";
import { startReceiver } from "../support/receiver";
import { useProduct } from "../support/use-product";
import { usePackedSdk } from "./packed-sdk";

const installed = usePackedSdk();
const { product, api, newApp } = useProduct();

const EXAMPLES = Object.fromEntries(codeBlocks("sdk.md", "js").map((code) => [/^\/\/ (\S+)/.exec(code)?.[1], code]));

function node(args, env = {}) {
  const settings = { HOOKYARD_URL: product.url, HOOKYARD_API_KEY: API_KEY, WEBHOOK_SECRET: SECRETS.new };
  return launch(process.execPath, args, { cwd: installed.dir, env: { ...settings, ...env } });
}

function saveExample(name, receiver = { url: "http://127.0.0.1:1" }) {
  writeFileSync(
    join(installed.dir, name),
    onLoopback(EXAMPLES[name], { "https://example.com": new URL(receiver.url).origin }),
  );
  return name;
}

async function outputOf(args) {
  const { code, stdout, stderr } = await node(args).exited;
  expect(code, stdout + stderr).toBe(0);
  return stdout;
}

it("installs as one small package", () => {
  const modules = join(installed.dir, "node_modules");
  expect(readdirSync(modules).filter((name) => !name.startsWith("."))).toEqual(["@hookyard"]);
  expect(statSync(join(modules, "@hookyard/sdk/dist/index.mjs")).size).toBeLessThan(50_000);
});

it("has types for ESM and for CommonJS that catch a mistake", async () => {
  const source = `import { Hookyard, verify, fetchWebhook, type Message } from "@hookyard/sdk";
    export const sent: Promise<Message> = new Hookyard().messages.create("a", { eventType: "a", payload: {} });
    export const POST = fetchWebhook<{ n: number }>({ secrets: "s", format: "stripe" }, ({ payload }) => payload.n + 1);
    // @ts-expect-error: no such preset
    verify({ body: "", headers: {}, secrets: "s", format: "strip" });
    // @ts-expect-error: no payload
    new Hookyard().sendWebhook({ url: "" });`;
  const files = ["typed.mts", "typed.cts"];
  for (const file of files) writeFileSync(join(installed.dir, file), source);
  const options = "--noEmit --strict --module node16 --target es2022 --skipDefaultLibCheck --typeRoots none".split(" ");
  expect(await outputOf([join(ROOT, "node_modules/typescript/bin/tsc"), ...options, ...files])).toBe("");
});

describe("the examples in the docs", () => {
  it("are all run below", () => {
    expect(Object.keys(EXAMPLES)).toEqual(["send.mjs", "one-off.cjs", "express.mjs", "route.mjs", "check.mjs"]);
  });

  it("send.mjs", async () => {
    const receiver = await startReceiver();
    const output = await outputOf([saveExample("send.mjs", receiver)]);
    const [{ headers, text }] = await receiver.received();
    expect([output, text]).toEqual([`${headers["webhook-id"]} invoice.paid\n`, '{"invoice":"inv_1042"}']);
  });

  it("one-off.cjs", async () => {
    const receiver = await startReceiver();
    const output = await outputOf([saveExample("one-off.cjs", receiver)]);
    expect(await receiver.received()).toMatchObject([
      { path: "/exports/done", headers: { "webhook-id": output.trim() } },
    ]);
  });

  it("express.mjs", async () => {
    symlinkSync(join(ROOT, "node_modules/express"), join(installed.dir, "node_modules/express"));
    const [port, app] = [await reservePort(), await newApp()];
    const url = `http://127.0.0.1:${port}/webhooks`;
    const server = node([saveExample("express.mjs")], { PORT: `${port}` });
    onTestFinished(async () => void (await server.stop()));
    await server.waitUntil(() => fetch(url).catch(() => false));

    await api.endpoint({ url, secret: SECRETS.new }, app);
    const message = await api.send({}, app);
    expect(await api.attempts(message)).toMatchObject([{ responseStatusCode: 200 }]);
    await server.waitForLog(new RegExp(`received ${message.id} { n: 1 }`));
  });

  it("route.mjs", async () => {
    const { headers, body } = signSample(preset("standard"), [SECRETS.new], { sentAt: new Date() });
    const init = JSON.stringify({ method: "POST", headers, body: body.toString() });
    const call = `import("./${saveExample("route.mjs")}").then(({ POST }) => POST(new Request("http://localhost/", ${init})))`;
    expect(await outputOf(["-e", call])).toContain(`received ${SAMPLE.id}`);
  });

  it("check.mjs", async () => {
    expect(await outputOf([saveExample("check.mjs")])).toBe("wrong_signature\ntrue\n");
  });
});
