import { createHmac } from "node:crypto";
import { describe, expect, it } from "vitest";
import { PRESETS } from "@/lib/signing/presets";
import { verifyRequest } from "@/lib/signing/verify";
import { useHookyard } from "../support/hookyard";
import { startReceiver } from "../support/receiver";

const { hookyard, api } = useHookyard();

const ACME = {
  name: "acme",
  signed: "{timestamp}.{body}",
  signature: "sha256={digest}",
  headers: { "Acme-Signature": "{signatures}", "Acme-Timestamp": "{timestamp}" },
};
const SECRET = "a typed secret, long enough";
const inbox = (fields) => api.endpoint({ inbox: true, ...fields });
const problemOf = ({ status, body }) => ({ status, ...body.detail[0] });

it("creates, reads, replaces and deletes a format, and audits each change", async () => {
  const created = await api.call("POST", "/format", ACME);
  expect(created).toMatchObject({
    status: 201,
    body: { ...ACME, algorithm: "hmac-sha256", preset: false, protectsAgainstReplay: true },
  });
  expect(await api.ok("GET", "/format/acme")).toEqual(created.body);
  expect((await api.call("POST", "/format", ACME)).status).toBe(409);

  expect(await api.call("PUT", "/format/acme", { ...created.body, encoding: "base64" })).toMatchObject({
    status: 200,
    body: { encoding: "base64" },
  });
  expect((await api.call("PUT", "/format/other", ACME)).status).toBe(201);
  expect((await api.call("DELETE", "/format/acme")).status).toBe(204);
  expect((await api.call("GET", "/format/acme")).status).toBe(404);
  expect((await api.call("DELETE", "/format/acme")).status).toBe(404);

  const audit = await hookyard.sql(
    "SELECT action || ' ' || target_id AS line FROM audit_entry WHERE project_id = $1 ORDER BY id",
    [api.id],
  );
  expect(audit.map(({ line }) => line)).toEqual([
    "format.created acme",
    "format.updated acme",
    "format.created other",
    "format.deleted acme",
  ]);
});

it("pages through the presets and the project's own formats, and no other project's", async () => {
  await api.ok("POST", "/format", ACME);
  const names = [];
  for (let page = { iterator: "", done: false }; !page.done; ) {
    page = await api.ok("GET", `/format?limit=5&iterator=${page.iterator}`);
    names.push(...page.data.map(({ name }) => name));
  }
  expect(names).toEqual(["acme", ...PRESETS.keys()].sort());

  const other = await hookyard.project();
  expect((await other.call("GET", "/format/acme")).status).toBe(404);
  expect((await other.call("GET", "/format/acme/receiver-code")).status).toBe(404);
  expect((await other.call("POST", "/app/default/endpoint", { inbox: true, format: "acme" })).status).toBe(422);
  expect((await api.test.call("POST", "/format", { ...ACME, name: "by-test-key" })).status).toBe(403);
});

it("refuses a definition that cannot work, and any change to a preset", async () => {
  expect(problemOf(await api.call("POST", "/format", { ...ACME, signed: "{timestamp}" }))).toMatchObject({
    status: 422,
    loc: ["body", "signed"],
    msg: expect.stringContaining("{body}"),
  });
  expect((await api.call("PUT", "/format/detect", ACME)).status).toBe(422);
  expect((await api.call("POST", "/format", { ...ACME, name: "stripe" })).status).toBe(409);
  expect((await api.call("PUT", "/format/stripe", ACME)).status).toBe(409);
  expect((await api.call("DELETE", "/format/stripe")).status).toBe(409);
});

it("delivers in a custom format with its envelope's own key order, and follows a change at once", async () => {
  const format = { ...ACME, envelope: { zebra: "{eventType}", data: "{payload}", $type: { b: 1.5, a: [null] } } };
  await api.ok("POST", "/format", format);
  const receiver = await startReceiver();
  await api.endpoint({ url: receiver.url, format: "acme", secret: SECRET });
  await api.ok("POST", "/app/default/msg", '{"eventType": "order.paid", "payload": {"n": 12345678901234567890}}');

  const [{ headers, text }] = await receiver.received();
  expect(text).toBe('{"zebra":"order.paid","data":{"n": 12345678901234567890},"$type":{"b":1.5,"a":[null]}}');
  const mac = createHmac("sha256", SECRET).update(`${headers["acme-timestamp"]}.${text}`).digest("hex");
  expect(headers["acme-signature"]).toBe(`sha256=${mac}`);

  await api.ok("PUT", "/format/acme", { ...format, signature: "v2={digest}" });
  await api.send();
  expect((await receiver.received(2))[1].headers["acme-signature"]).toMatch(/^v2=/);
});

describe("a format in use", () => {
  it("cannot be deleted until its endpoint, its source and the project let go of it", async () => {
    await api.ok("POST", "/format", ACME);
    const refusal = async () => (await api.call("DELETE", "/format/acme")).body?.detail;
    const endpoint = await inbox({ format: "acme" });
    const auth = { type: "signature", format: "acme", secret: SECRET };
    const source = await api.ok("POST", "/source", { appId: "default", eventType: "a", auth });
    await hookyard.sql("UPDATE project SET default_format = 'acme' WHERE id = $1", [api.id]);

    expect(await refusal()).toContain("default");
    await hookyard.sql("UPDATE project SET default_format = 'standard' WHERE id = $1", [api.id]);
    expect(await refusal()).toContain(endpoint.id);
    await api.ok("DELETE", `/app/default/endpoint/${endpoint.id}`);
    expect(await refusal()).toContain(source.slug);
    await api.ok("DELETE", `/source/${source.id}`);
    expect(await refusal()).toBeUndefined();
  });

  it("never leaves an endpoint without its format when deleting races with creating", async () => {
    for (let round = 0; round < 10; round++) {
      const name = `raced-${round}`;
      await api.ok("POST", "/format", { ...ACME, name });
      const answers = await Promise.all([
        api.call("POST", "/app/default/endpoint", { inbox: true, format: name }),
        api.call("DELETE", `/format/${name}`),
      ]);
      expect(["201,409", "422,204"]).toContain(answers.map(({ status }) => status).join());
    }
  });

  it.each([
    ["an endpoint's secret", { key: "base64" }, () => inbox({ format: "acme", secret: SECRET }), "not base64"],
    [
      "a shared secret",
      { key: "hex" },
      async () => {
        await api.ok("POST", "/app/default/secret", { name: "team" });
        await inbox({ format: "acme", sharedSecret: "team" });
      },
      "not hex",
    ],
    [
      "an old secret in its overlap",
      { key: "base64" },
      async () => api.ok("POST", `/endpoint/${(await inbox({ format: "acme", secret: SECRET })).id}/secret/rotate`, {}),
      "not base64",
    ],
    [
      "a custom header",
      { headers: { ...ACME.headers, "X-Tenant": "{id}" } },
      () => inbox({ format: "acme", headers: { "x-tenant": "7" } }),
      "x-tenant",
    ],
    [
      "a source",
      { algorithm: "none", headers: {} },
      () =>
        api.ok("POST", "/source", {
          appId: "default",
          eventType: "a",
          auth: { type: "signature", format: "acme", secret: SECRET },
        }),
      "cannot tell who sent",
    ],
  ])("cannot be changed so that %s stops working", async (_, change, use, reason) => {
    const before = await api.ok("POST", "/format", ACME);
    await use();
    const answer = await api.call("PUT", "/format/acme", { ...ACME, ...change });
    expect(problemOf(answer)).toMatchObject({ status: 422, msg: expect.stringContaining(reason) });
    expect(answer.text).not.toContain(SECRET);
    expect(await api.ok("GET", "/format/acme")).toEqual(before);
  });
});

it("previews a request that verifies with its made-up secret", async () => {
  const preview = await api.ok("POST", "/format/preview", {
    format: { ...ACME, body: "normalized" },
    payload: '{"n": 12345678901234567890}',
  });
  expect(preview).toMatchObject({ body: '{"n":12345678901234567000}', warning: expect.stringContaining("number") });
  expect(preview.signedText).toBe(`${preview.headers["acme-timestamp"]}.${preview.body}`);
  const format = await api.ok("POST", "/format", ACME);
  expect(
    verifyRequest({ ...preview, format, secrets: [preview.secret], toleranceSeconds: Number.POSITIVE_INFINITY }).ok,
  ).toBe(true);

  expect(problemOf(await api.call("POST", "/format/preview", { format: { ...ACME, signed: "x" } })).loc).toEqual([
    "body",
    "format",
    "signed",
  ]);
  expect(problemOf(await api.call("POST", "/format/preview", { format: ACME, payload: '{"a": }' })).msg).toContain(
    "column 7",
  );
});

it("detects a delivery's format from pasted header lines, ready to save and to send the same again", async () => {
  await api.ok("POST", "/format", {
    ...ACME,
    algorithm: "hmac-sha512",
    signed: "v0:{timestamp}:{body}",
    encoding: "base64",
  });
  const receiver = await startReceiver();
  const endpoint = await api.endpoint({ url: receiver.url, format: "acme", secret: SECRET });
  await api.send();
  const [first] = await receiver.received();

  const lines = [
    "POST /hook HTTP/1.1",
    ...Object.entries(first.headers).map(([name, value]) => `${name}: ${value}`),
  ].join("\r\n");
  const { matches } = await api.ok("POST", "/format/detect", {
    headers: lines,
    body: first.text,
    secret: `${SECRET}\n`,
  });
  expect(matches).toMatchObject([{ preset: null }]);
  await api.ok("POST", "/format", { ...matches[0].format, name: "detected" });
  await api.ok("PATCH", `/app/default/endpoint/${endpoint.id}`, { format: "detected" });
  await api.send();

  const [, second] = await receiver.received(2);
  expect(verifyRequest({ ...second, format: await api.ok("GET", "/format/acme"), secrets: [SECRET] }).ok).toBe(true);
  expect(problemOf(await api.call("POST", "/format/detect", { headers: {}, body: {}, secret: SECRET })).msg).toContain(
    "as a string",
  );
});

it("shows a portal link the formats of its own application only, and lets it change none", async () => {
  await api.ok("POST", "/format", ACME);
  await api.ok("POST", "/format", { ...ACME, name: "another-customer" });
  await inbox({ format: "acme" });
  const portal = api.clientFor((await api.ok("POST", "/auth/app-portal-access/default", { readOnly: true })).token);

  const { data } = await portal.ok("GET", "/format");
  expect(data.filter(({ preset }) => !preset)).toMatchObject([{ name: "acme" }]);
  expect((await portal.ok("GET", "/format/acme/receiver-code")).data).toHaveLength(5);
  expect((await portal.call("GET", "/format/another-customer/receiver-code")).status).toBe(404);
  expect((await portal.call("PUT", "/format/acme", ACME)).status).toBe(403);
  expect((await portal.call("GET", "/source")).status).toBe(403);
});

it("gives receiver code in one language or all five", async () => {
  await api.ok("POST", "/format", ACME);
  const { data } = await api.ok("GET", "/format/acme/receiver-code");
  expect(data.map(({ label }) => label)).toEqual(["Node.js", "Python", "Ruby", "Go", "PHP"]);
  for (const { code } of data) expect(code).toContain('"acme-signature"');
  expect((await api.ok("GET", "/format/acme/receiver-code?language=go")).data).toEqual([data[3]]);
});
