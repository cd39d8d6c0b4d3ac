import { createHmac } from "node:crypto";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { detectFormat } from "@/lib/signing/detect/detect";
import { ENCODINGS, KEY_KINDS, TIMESTAMP_UNITS } from "@/lib/signing/format";
import { PRESETS } from "@/lib/signing/presets";
import { SEED, secretBytes, secretFor } from "./arbitraries";
import { custom, preset, receiverKey, SAMPLE, SECRETS, signSample } from "./samples";

const NOISE = {
  Host: "example.com",
  "Content-Type": "application/json",
  "User-Agent": "Sender/1.0",
  "X-Forwarded-For": "192.0.2.1",
  "X-Request-Id": "0b5c1a3e-6f0d-4c43-9d55-3f1f3c1f8a77",
  Authorization: "Bearer some-other-credential",
};
const SECRET = SECRETS.new;
const BODY = '{"name":"Zoë","url":"/a","total":12.5}';

const hmac = (text, encoding = "hex", key = SECRET) => createHmac("sha256", key).update(text).digest(encoding);
const detect = (headers, body = BODY, secret = SECRET, url = undefined) =>
  detectFormat({ headers: { ...NOISE, ...headers }, body: Buffer.from(body), secret, url });

it.each([...PRESETS.keys()])("finds the preset %s", async (name) => {
  const { headers, body } = signSample(preset(name), [SECRET]);
  const { matches, hints } = await detect(headers, body, receiverKey(preset(name), SECRET));
  // On the wire, notifykit is standard.
  expect(matches[0].preset).toBe(name === "notifykit" ? "standard" : name);
  expect({ name, ...matches.find((match) => match.preset === name).format }).toEqual(preset(name));
  expect(hints).toEqual([]);
});

it("puts together a definition that signs the very same request", async () => {
  const shape = fc.record({
    algorithm: fc.constantFrom("hmac-sha256", "hmac-sha512", "hmac-sha1", "ed25519"),
    key: fc.constantFrom(...KEY_KINDS),
    encoding: fc.constantFrom(...ENCODINGS),
    timestamp: fc.constantFrom(...TIMESTAMP_UNITS),
    signed: fc.constantFrom(
      "{body}",
      "{timestamp}.{body}",
      "v0:{timestamp}:{body}",
      "{body}{timestamp}",
      "{id}.{timestamp}.{body}",
      "{timestamp}\n{eventType}\n{body}",
    ),
    signature: fc.constantFrom("{digest}", "sha256={digest}", "v1={digest}", "HMAC {digest}"),
    separator: fc.constantFrom(null, ",", ";", ", "),
    headers: fc
      .constantFrom(
        { "Acme-Sig": "{signatures}", "Acme-Time": "{timestamp}" },
        { "Acme-Sig": "t={timestamp},{signatures}" },
      )
      .map((headers) => ({ ...headers, "Acme-Id": "{id}", "Acme-Event": "{eventType}", "Acme-Attempt": "{attempt}" })),
  });
  const property = fc.asyncProperty(
    shape,
    fc.uniqueArray(secretBytes, { minLength: 2, maxLength: 2, selector: String }),
    async (fields, [newest, old]) => {
      const format = custom(fields.algorithm === "ed25519" ? { ...fields, key: "base64" } : fields);
      const secrets = [secretFor(format, newest), secretFor(format, old)];
      const request = signSample(format, secrets);
      const [match] = (await detect(request.headers, request.body, secrets[1 - Number(format.separator === null)]))
        .matches;
      expect(match?.preset).toBeNull();
      expect(signSample(custom(match.format), secrets).headers).toEqual(request.headers);
    },
  );
  await fc.assert(property, { seed: SEED, numRuns: 150 });
});

describe("a format that is no preset", () => {
  it("may sign a value that no header name explains, and the URL", async () => {
    const headers = { "X-Nonce": "k3j2h", "X-Mac": hmac(`k3j2h|${SAMPLE.url}|${BODY}`) };
    expect((await detect(headers, BODY, SECRET, SAMPLE.url)).matches[0].format).toMatchObject({
      signed: "{id}|{url}|{body}",
      headers: { "x-nonce": "{id}", "x-mac": "{signatures}" },
    });
  });

  it("may send the secret itself, which the answer does not repeat", async () => {
    const detection = await detect({ Authorization: `Bearer ${SECRET}` });
    expect(detection.matches[0].format).toMatchObject({
      algorithm: "none",
      headers: { authorization: "Bearer {secret}" },
    });
    expect(JSON.stringify(detection)).not.toContain(SECRET);
  });

  it("may be a preset with some headers left out", async () => {
    const { matches } = await detect({ "X-Hub-Signature-256": `sha256=${hmac(BODY)}` });
    expect(matches.map((match) => match.preset)).toEqual([null, "github"]);
  });

  it.each([
    [
      { "Webhook-Signature": `sha256=${hmac(BODY)}` },
      "evertransit, but its encoding is hex where the preset has base64",
    ],
    [
      { "X-Pushlog-Timestamp": "1773506730250", "X-Pushlog-Signature": `sha256=${hmac(`1773506730250.${BODY}`)}` },
      "pushlog, but its timestamp is milliseconds where the preset has seconds",
    ],
  ])("is told apart from the preset it nearly is (case %#)", async (headers, hint) => {
    expect(await detect(headers)).toMatchObject({
      matches: [{ preset: null }],
      hints: [expect.stringContaining(hint)],
    });
  });
});

it.each([
  ["not JSON", "a=1"],
  ["after a byte-order mark", "\ufeff{}"],
  ["nested 100,000 deep", "[".repeat(100_000) + "]".repeat(100_000)],
])("takes a body that is %s for no normalizing preset's", async (_, body) => {
  const { matches } = await detect({ "X-Webhook-Signature": `sha256=${hmac(body)}` }, body);
  expect(matches.map((match) => match.preset)).toEqual([null]);
});

it("answers any capture without throwing", async () => {
  const value = fc.oneof(
    fc.string(),
    fc.constantFrom("1773506730", hmac(BODY), `t=1773506730,v1=${hmac(BODY)},{id}`, SECRET),
  );
  const headers = fc.dictionary(fc.oneof(fc.string(), fc.constantFrom("get", "__proto__", "x-id", "x-event")), value, {
    maxKeys: 3,
  });
  const property = fc.asyncProperty(headers, fc.oneof(fc.constant(BODY), fc.json()), async (given, body) => {
    const { matches, hints } = await detectFormat({ headers: given, body: Buffer.from(body), secret: SECRET });
    expect(matches.length + hints.length).toBeGreaterThan(0);
    for (const { format } of matches) expect(() => custom(format)).not.toThrow();
  });
  await fc.assert(property, { seed: SEED, numRuns: 100 });
});

describe("when nothing matches", () => {
  const signedWith = (digest) => ({ "X-Mac": digest });
  it.each([
    ["re-serialized", signedWith(hmac(BODY)), JSON.stringify(JSON.parse(BODY), null, 2)],
    ["an indent of 2", signedWith(hmac(JSON.stringify(JSON.parse(BODY), null, 2))), BODY],
    ["Python", signedWith(hmac('{"name": "Zo\\u00eb", "url": "/a", "total": 12.5}')), BODY],
    ["PHP", signedWith(hmac('{"name":"Zo\\u00eb","url":"\\/a","total":12.5}')), BODY],
    ["trailing newline or space that was not signed", signedWith(hmac(BODY)), `${BODY}\r\n`],
    ["trailing newline, which this one has lost", signedWith(hmac(`${BODY}\n`)), BODY],
    ["byte-order mark", signedWith(hmac(BODY)), `\ufeff${BODY}`],
    ["from CRLF to LF", signedWith(hmac('{\r\n"a":1}')), '{\n"a":1}'],
    ["upper-case hex", signedWith(hmac(BODY).toUpperCase()), BODY],
    ["base64 of its hex text", signedWith(btoa(hmac(BODY))), BODY],
    ["without its whsec_ prefix", signedWith(hmac(BODY, "hex", SECRET.slice(6))), BODY],
    ["secret has a trailing newline", signedWith(hmac(BODY, "hex", `${SECRET}\n`)), BODY],
    ["signed in seconds", { "X-Time": "1773506730250", "X-Mac": hmac(`1773506730.${BODY}`) }, BODY],
    ["signed in milliseconds", { "X-Time": "1773506730", "X-Mac": hmac(`1773506730000.${BODY}`) }, BODY],
    ["another endpoint's", signedWith(hmac(BODY, "hex", SECRETS.old)), BODY],
  ])("the first hint says: %s", async (hint, headers, body) => {
    const { matches, hints } = await detect(headers, body);
    expect(matches).toEqual([]);
    expect(hints[0]).toContain(hint);
  });

  it("says when no header could be a signature", async () => {
    const { hints } = await detectFormat({ headers: { Host: "example.com" }, body: Buffer.from(BODY), secret: SECRET });
    expect(hints).toEqual([expect.stringContaining("Check that every header was pasted")]);
  });

  it("stops at its bound, and says so", async () => {
    const { hints } = await detect(
      { "X-Time": "1773506730", "X-Mac": hmac("other") },
      JSON.stringify("x".repeat(500_000)),
    );
    expect(hints.at(-1)).toContain("stopped at its limit");
  });
});
