import { createServer } from "node:http";
import { createAdaptorServer } from "@hono/node-server";
import express from "express";
import { Hono } from "hono";
import { describe, expect, it, onTestFinished } from "vitest";
import { PRESETS } from "@/lib/signing/presets";
import { custom, preset, receiverKey, SAMPLE, SECRETS, signSample } from "../signing/samples";
import { listen } from "../support/listen";
import { gate } from "../support/receiver";
import { usePackedSdk } from "./packed-sdk";

const installed = usePackedSdk();

const fresh = (format = preset("standard"), changes = {}, secret = SECRETS.new) =>
  signSample(format, [secret], { sentAt: new Date(), ...changes });

async function serve(server) {
  const { port, close } = await listen(server);
  onTestFinished(close);
  return async ({ headers, body }) => {
    const response = await fetch(`http://127.0.0.1:${port}/hook`, {
      method: "POST",
      headers: { ...headers, "content-type": "application/json" },
      body,
    });
    return { status: response.status, text: await response.text() };
  };
}

function expressServer(options, handle, ...before) {
  const app = express().post("/hook", ...before, installed.sdk.expressWebhook(options, handle));
  return createServer(app.use((error, _request, response, _next) => response.status(500).send(error.message)));
}

function honoServer(options, handle) {
  const receive = installed.sdk.fetchWebhook(options, handle);
  const app = new Hono().post("/hook", (c) => receive(c.req.raw)).onError((error, c) => c.text(error.message, 500));
  return createAdaptorServer({ fetch: app.fetch, overrideGlobalObjects: false });
}

describe("verify", () => {
  it("takes every preset by name, and a definition with its defaults left out", () => {
    const { verify } = installed.sdk;
    for (const format of PRESETS.values()) {
      const secrets = [undefined, receiverKey(format, SECRETS.old), receiverKey(format, SECRETS.new)];
      expect(verify({ ...fresh(format), secrets, format: format.name })).toHaveProperty("id");
    }
    const { headers, body } = fresh(custom({}));
    const format = { headers: { "X-Signature": "{signatures}" } };
    expect(verify({ headers, body: new Uint8Array(body).buffer, secrets: SECRETS.new, format })).toEqual({ id: null });
  });

  it("throws an error that says why", () => {
    const { verify, VerificationError } = installed.sdk;
    const request = { ...fresh(), secrets: SECRETS.new };
    expect(() => verify({ ...request, secrets: SECRETS.old })).toThrow(VerificationError);
    expect(() => verify({ ...request, ...signSample(preset("standard"), [SECRETS.new]) })).toThrow(/seconds old/);
    expect(() => verify({ ...request, secrets: undefined })).toThrow("No secret");
    expect(() => verify({ ...request, body: JSON.parse(request.body) })).toThrow("raw text or bytes");
    expect(() => verify({ ...request, format: "acme" })).toThrow("pass its definition");
  });
});

describe.each([
  ["Express", expressServer],
  ["Express after express.raw()", (options, handle) => expressServer(options, handle, express.raw({ type: "*/*" }))],
  ["Hono", honoServer],
])("the handler in %s", (_, serverFor) => {
  async function start(options = {}, handle = () => {}) {
    const handled = [];
    const post = await serve(
      serverFor({ secrets: SECRETS.new, store: new Set(), ...options }, async (webhook) => {
        handled.push(webhook);
        await handle();
      }),
    );
    return { handled, post, statusOf: async (request) => (await post(request)).status };
  }

  it("hands over a verified message once", async () => {
    const { handled, statusOf } = await start();
    expect([await statusOf(fresh()), await statusOf(fresh())]).toEqual([200, 200]);
    expect(handled).toEqual([{ id: SAMPLE.id, payload: JSON.parse(SAMPLE.payload), body: SAMPLE.payload }]);
  });

  it("refuses a wrong signature and a body over its limit", async () => {
    const { handled, post, statusOf } = await start({ maxBodyBytes: 1000 });
    expect(await post(fresh(undefined, {}, SECRETS.old))).toEqual({
      status: 401,
      text: expect.stringContaining("does not match"),
    });
    expect(await statusOf(fresh(undefined, { payload: Buffer.from(`"${"x".repeat(1000)}"`) }))).toBe(413);
    expect(handled).toEqual([]);
  });

  it("takes a message again after its handler failed, and puts off a twin meanwhile", async () => {
    const first = gate();
    const { handled, statusOf } = await start({}, async () => {
      if (handled.length === 1) throw new Error(`failed after ${await first.opened}`);
    });
    const failing = statusOf(fresh());
    await expect.poll(() => handled.length).toBe(1);
    expect(await statusOf(fresh())).toBe(503);
    first.open(0);
    expect([await failing, await statusOf(fresh()), handled.length]).toEqual([500, 200, 2]);
  });

  it("needs idOf to drop duplicates of a format with no id", async () => {
    await expect(start({ format: "stripe" })).rejects.toThrow("idOf");
    const { handled, statusOf } = await start({ format: "stripe", idOf: ({ name }) => name });
    for (let count = 0; count < 2; count++) expect(await statusOf(fresh(preset("stripe")))).toBe(200);
    expect(handled).toHaveLength(1);
  });
});

it("says so when express.json() has taken the body", async () => {
  const post = await serve(expressServer({ secrets: SECRETS.new }, () => {}, express.json()));
  expect(await post(fresh())).toEqual({ status: 500, text: expect.stringContaining("before express.json()") });
});
