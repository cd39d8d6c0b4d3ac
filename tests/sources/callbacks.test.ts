import { sign as signGithub } from "@octokit/webhooks-methods";
import { Webhook } from "standardwebhooks";
import Stripe from "stripe";
import { describe, expect, it } from "vitest";
import { generateSecret, publicKeyOf } from "@/lib/signing/secret";
import { custom, preset, signSample } from "../signing/samples";
import { startReceiver } from "../support/receiver";
import { useProduct } from "../support/use-product";

const { product, api, newApp } = useProduct({ env: { HOOKYARD_MAX_PAYLOAD_BYTES: "100000" } });

const SECRET = generateSecret();
const BODY = '{ "id": 12345678901234567890, "text": "ü \\ud83d" }\n';
const BEARER = { authorization: `Bearer ${SECRET}` };

async function newSource(auth = { type: "bearer", secret: SECRET }) {
  const app = await newApp();
  const source = await api.ok("POST", "/source", { appId: app, eventType: "provider.event", auth });
  return {
    ...source,
    app,
    async call(headers, body = BODY, query = "") {
      const response = await fetch(source.url + query, { method: "POST", headers, body });
      return { status: response.status, ...(await response.json()) };
    },
    messages: async () => (await api.ok("GET", `/app/${app}/msg`)).data,
    refusals: async () => (await api.ok("GET", `/source/${source.slug}/refusal?order=ascending`)).data,
  };
}
const signedSource = (format, secret = SECRET) => newSource({ type: "signature", format, secret });
const reasonsOf = async (source) => (await source.refusals()).map(({ reason }) => reason);

it("turns a callback into a message that reaches the application's endpoints byte for byte", async () => {
  const source = await newSource();
  const receiver = await startReceiver();
  await api.endpoint({ url: receiver.url }, source.app);
  const answer = await source.call(BEARER);

  expect(answer.status).toBe(202);
  expect(await receiver.received()).toMatchObject([{ text: BODY, headers: { "webhook-id": answer.id } }]);
  expect(await source.messages()).toMatchObject([{ id: answer.id, eventType: "provider.event" }]);
});

describe("a bearer source", () => {
  it("accepts the secret in any case of scheme, or as a Basic password", async () => {
    const source = await newSource();
    expect((await source.call({ authorization: `bearer  ${SECRET}` })).status).toBe(202);
    expect((await source.call({ authorization: `Basic ${btoa(`mail:${SECRET}`)}` })).status).toBe(202);
  });

  it("refuses anything else, and tells the owner why", async () => {
    const source = await newSource();
    const answers = [
      await source.call({}),
      await source.call({ authorization: `Bearer ${SECRET}x` }),
      await source.call({ authorization: `Basic ${btoa("mail:")}` }),
      await source.call({}, BODY, `?secret=${encodeURIComponent(SECRET)}`),
    ];
    expect(answers.map(({ status }) => status)).toEqual([401, 401, 401, 401]);
    expect(await reasonsOf(source)).toEqual(["missing_value", "wrong_secret", "wrong_secret", "secret_in_query"]);
    expect(await source.messages()).toEqual([]);
    expect((await api.ok("GET", `/source/${source.id}`)).lastRefusedAt).toEqual(expect.any(String));
  });

  it("records only so many refusals, however many come", async () => {
    const source = await newSource();
    for (let count = 0; count < 40; count++) await source.call({});
    expect(await source.refusals()).toHaveLength(30);
    expect((await source.call(BEARER)).status).toBe(202);
  });
});

describe("a signed source", () => {
  it("takes Stripe's signatures for five minutes", async () => {
    const source = await signedSource("stripe");
    const signed = (age, secret = SECRET) => ({
      "stripe-signature": Stripe.webhooks.generateTestHeaderString({
        payload: BODY,
        secret,
        timestamp: Math.floor(Date.now() / 1000) - age,
      }),
    });
    const answers = [
      await source.call(signed(240)),
      await source.call(signed(360)),
      await source.call(signed(0, "whsec_another")),
      await source.call(signed(0), BODY.trim()),
      await source.call(BEARER),
    ];
    expect(answers.map(({ status }) => status)).toEqual([202, 401, 401, 401, 401]);
    expect(await reasonsOf(source)).toEqual(["stale_timestamp", "wrong_signature", "wrong_signature", "missing_value"]);
  });

  it("makes one message of a GitHub delivery that comes ten times at once", async () => {
    const [source, other] = [await signedSource("github"), await signedSource("github")];
    const headers = { "x-hub-signature-256": await signGithub(SECRET, BODY), "x-github-delivery": crypto.randomUUID() };
    const answers = await Promise.all(Array.from({ length: 10 }, () => source.call(headers)));

    const [message, ...more] = await source.messages();
    expect(more).toEqual([]);
    expect(answers).toEqual(Array(10).fill({ status: 202, id: message.id }));
    expect(message.eventId).toBe(`${source.slug}.${headers["x-github-delivery"]}`);
    expect((await other.call(headers)).id).not.toBe(message.id);
  });

  it("drops a repeat whose id could not be an eventId as it is", async () => {
    const source = await signedSource("standard");
    const call = (id, time = new Date()) =>
      source.call({
        "webhook-id": id,
        "webhook-timestamp": String(Math.floor(time.getTime() / 1000)),
        "webhook-signature": new Webhook(SECRET).sign(id, time, BODY),
      });
    for (const id of ["a/b c", "a/b c", "a/b d", "x".repeat(300)]) expect((await call(id)).status).toBe(202);
    expect(await source.messages()).toHaveLength(3);
  });

  it("verifies Ed25519 by the public key, and a custom format that signs the source's URL", async () => {
    const input = { sentAt: new Date(), payload: Buffer.from(BODY) };
    const byPublicKey = await signedSource("standard-ed25519", publicKeyOf(SECRET));
    expect((await byPublicKey.call(signSample(preset("standard-ed25519"), [SECRET], input).headers)).status).toBe(202);

    const format = await api.ok("POST", "/format", custom({ signed: "{url}{body}" }));
    const byUrl = await signedSource(format.name);
    const { headers } = signSample(format, [SECRET], { ...input, url: `${byUrl.url}?v=2` });
    expect([(await byUrl.call(headers, BODY, "?v=2")).status, (await byUrl.call(headers)).status]).toEqual([202, 401]);
  });
});

describe("the payload", () => {
  const payloadOf = async (headers, body) => {
    const source = await newSource();
    expect((await source.call({ ...BEARER, ...headers }, body)).status).toBe(202);
    return (await source.messages())[0].payload;
  };
  const FORM = { "content-type": "application/x-www-form-urlencoded; charset=utf-8" };

  it("of a form has its fields, with repeated ones as lists", async () => {
    const { fields, files } = await payloadOf(
      FORM,
      "subject=Zo%C3%AB+%2B+1&to=a&to=b&empty&sum=1=1&__proto__=x&nul=%00&odd=100%\n",
    );
    expect(Object.entries(fields)).toEqual([
      ["subject", "Zoë + 1"],
      ["to", ["a", "b"]],
      ["empty", ""],
      ["sum", "1=1"],
      ["__proto__", "x"],
      ["nul", "\0"],
      ["odd", "100%"],
    ]);
    expect(files).toEqual([]);
  });

  it("keeps a field that is not UTF-8 as bytes", async () => {
    expect((await payloadOf(FORM, "text=Zo%EB")).files).toEqual([
      {
        field: "text",
        filename: null,
        contentType: "text/plain",
        size: 3,
        content: Buffer.from("Zoë", "latin1").toString("base64"),
      },
    ]);
  });

  it("of a multipart form has its files in base64", async () => {
    const bytes = Buffer.from([0, 255, 13, 10, 45, 45]);
    const form = new FormData();
    form.append("text", "Grüße\r\nZoë");
    form.append("attachment", new Blob([bytes], { type: "image/png" }), "Maß.png");
    form.append("attachment", new Blob([]), "empty.txt");
    expect(await payloadOf({}, form)).toEqual({
      fields: { text: "Grüße\r\nZoë" },
      files: [
        {
          field: "attachment",
          filename: "Maß.png",
          contentType: "image/png",
          size: 6,
          content: bytes.toString("base64"),
        },
        { field: "attachment", filename: "empty.txt", contentType: "application/octet-stream", size: 0, content: "" },
      ],
    });
  });

  it("is JSON under curl's default content type, or after a byte-order mark", async () => {
    expect(await payloadOf(FORM, '{"a": "b=c&d"}')).toEqual({ a: "b=c&d" });
    expect(await payloadOf({}, '\ufeff{"a": 1}')).toEqual({ a: 1 });
  });

  const MULTIPART = { "content-type": "multipart/form-data; boundary=x" };
  const part = '--x\r\nContent-Disposition: form-data; name="a"\r\n\r\n1\r\n';
  it.each([
    ["broken JSON", {}, '{"a": }', 400, "line 1, column 7"],
    ["bytes that are not UTF-8", {}, Buffer.from('{"a": "ë"}', "latin1"), 400, "offset 7"],
    ["nothing", {}, "", 400, "empty"],
    ["too deep", {}, "[".repeat(201) + "]".repeat(201), 400, "200 levels"],
    ["too large", {}, JSON.stringify(["x".repeat(100_000)]), 413, "100000 bytes"],
    ["multipart with no boundary", { "content-type": "multipart/form-data" }, "x", 400, "multipart"],
    ["multipart that is cut short", MULTIPART, part, 400, "multipart"],
    ["multipart with another boundary", MULTIPART, "--y\r\n\r\n1\r\n--y--\r\n", 400, "multipart"],
    ["too many parts", MULTIPART, `${part.repeat(1001)}--x--\r\n`, 413, "1000 fields"],
    ["too many fields", FORM, "a&".repeat(1001), 413, "1000 fields"],
  ])("is refused, with the cause, when it is %s", async (_, headers, body, status, cause) => {
    const source = await newSource();
    expect(await source.call({ ...BEARER, ...headers }, body)).toMatchObject({
      status,
      detail: expect.stringContaining(cause),
    });
    expect(await source.refusals()).toMatchObject([{ detail: expect.stringContaining(cause) }]);
  });
});

describe("managing a source", () => {
  const statusWith = async (source, secret) => (await source.call({ authorization: `Bearer ${secret}` })).status;

  it("generates a slug and a secret, and shows the secret only when asked", async () => {
    const source = await newSource({ type: "bearer" });
    expect(source.url).toBe(`${product.url}/api/webhooks/${source.slug}`);
    expect(await statusWith(source, source.auth.secret)).toBe(202);
    expect(await api.ok("GET", `/source/${source.id}/secret`)).toEqual({ key: source.auth.secret });
    expect((await api.call("GET", "/source")).text).not.toContain(source.auth.secret);
  });

  it("accepts both secrets in an overlap, and only the new one after it", async () => {
    const source = await newSource();
    const { key } = await api.ok("POST", `/source/${source.id}/secret/rotate`, {});
    expect([await statusWith(source, SECRET), await statusWith(source, key)]).toEqual([202, 202]);
    const { overlapEndsAt } = await api.ok("GET", `/source/${source.id}`);
    expect((Date.parse(overlapEndsAt) - Date.now()) / 3_600_000).toBeCloseTo(24, 1);

    await api.ok("POST", `/source/${source.id}/secret/end-overlap`);
    expect([await statusWith(source, SECRET), await statusWith(source, key)]).toEqual([401, 202]);
  });

  it("changes its event type and its authentication", async () => {
    const source = await newSource();
    await api.ok("PATCH", `/source/${source.id}`, {
      eventType: "push",
      auth: { type: "signature", format: "github", secret: "another-secret" },
    });
    expect(await statusWith(source, SECRET)).toBe(401);
    await source.call({ "x-hub-signature-256": await signGithub("another-secret", BODY) });
    expect(await source.messages()).toMatchObject([{ eventType: "push" }]);
  });

  it("stops answering once it, or its application, is deleted", async () => {
    const [deleted, orphaned] = [await newSource(), await newSource()];
    await api.ok("DELETE", `/source/${deleted.id}`);
    await api.ok("DELETE", `/app/${orphaned.app}`);
    expect([await statusWith(deleted, SECRET), await statusWith(orphaned, SECRET)]).toEqual([404, 404]);
    for (const { slug } of [deleted, orphaned]) {
      await api.ok("POST", "/source", { slug, appId: "default", eventType: "a", auth: { type: "bearer" } });
    }
  });

  it.each([
    [{ slug: "a/b" }, 422],
    [{ slug: "taken" }, 409],
    [{ appId: "nobody" }, 404],
    [{ appId: "one-off" }, 403],
    [{ auth: { type: "bearer", secret: "short" } }, 422],
    [{ auth: { type: "signature", format: "github" } }, 422],
    [{ auth: { type: "signature", format: "nothing", secret: SECRET } }, 422],
    [{ auth: { type: "signature", format: "standard", secret: "not base64 at all" } }, 422],
    [{ auth: { type: "signature", format: "standard-ed25519", secret: SECRET } }, 422],
  ])("refuses to create one with %j", async (fields, status) => {
    const valid = { appId: "default", eventType: "a", auth: { type: "bearer" } };
    await api.call("POST", "/source", { ...valid, slug: "taken" });
    expect((await api.call("POST", "/source", { ...valid, ...fields })).status).toBe(status);
  });
});
