import fc from "fast-check";
import { expect, it } from "vitest";
import { signsWithEverySecret } from "@/lib/signing/format";
import { formatSchema } from "@/lib/signing/format-schema";
import { headerProblem } from "@/lib/signing/header-rules";
import { protectsAgainstReplay } from "@/lib/signing/layout";
import { verifyRequest } from "@/lib/signing/verify";
import { message, SEED, secretBytes, secretFor, validFormat } from "./arbitraries";
import { receiverKey, SAMPLE, signSample } from "./samples";

const delivery = fc
  .tuple(validFormat, message, fc.uniqueArray(secretBytes, { minLength: 3, maxLength: 3, selector: String }))
  .map(([format, input, bytes]) => {
    const [newest, old, other] = bytes.map((each) => secretFor(format, each));
    const { headers, body } = signSample(format, [newest, old], input);
    const verify = (secret, changes = {}) =>
      verifyRequest({
        format,
        headers,
        body,
        url: input.url,
        now: SAMPLE.sentAt,
        secrets: [receiverKey(format, secret)],
        ...changes,
      });
    return { format, input, newest, old, other, headers, body, verify };
  });

const check = (numRuns, ...property) => fc.assert(fc.property(...property), { seed: SEED, numRuns });

it("verifies what any valid definition signs, with the secrets that signed and no other", () => {
  check(1000, delivery, ({ format, input, newest, old, other, verify }) => {
    const verdict = verify(newest);
    expect(verdict).toMatchObject({ ok: true });
    expect([null, input.id, input.id.slice(4), input.deliveryId]).toContain(verdict.id);
    expect(verify(old).ok).toBe(signsWithEverySecret(format));
    expect(verify(other).ok).toBe(false);
  });
});

it("refuses a signed body with one changed byte", () => {
  check(500, delivery, fc.nat(), fc.integer({ min: 1, max: 255 }), ({ format, newest, body, verify }, place, flip) => {
    fc.pre(format.algorithm !== "none");
    const changed = Buffer.from(body);
    changed[place % changed.length] ^= flip;
    expect(verify(newest, { body: changed }).ok).toBe(false);
  });
});

it("refuses a replay exactly when the format is said to protect against one", () => {
  check(300, delivery, ({ format, newest, verify }) => {
    const verdict = verify(newest, { now: new Date(SAMPLE.sentAt.getTime() + 302_000) });
    expect(verdict.reason).toBe(protectsAgainstReplay(format) ? "stale_timestamp" : undefined);
  });
});

it("produces headers that HTTP can carry, and a body that is JSON", () => {
  check(300, delivery, ({ headers, body }) => {
    for (const [name, value] of Object.entries(headers)) {
      expect(headerProblem(name, value)).toBeNull();
      expect(value).toBe(value.trim());
    }
    expect(() => JSON.parse(body.toString())).not.toThrow();
  });
});

it("answers any header value and body with a verdict, never an exception", () => {
  check(300, delivery, fc.nat(), fc.string(), fc.uint8Array(), ({ newest, headers, verify }, pick, value, body) => {
    const names = Object.keys(headers);
    const changed = { ...headers, [names[pick % names.length]]: value };
    expect(verify(newest, { headers: changed, body }).ok).toBeTypeOf("boolean");
  });
});

it("keeps a definition unchanged when it is saved again", () => {
  check(100, validFormat, (format) => {
    expect(formatSchema.parse(JSON.parse(JSON.stringify(format)))).toEqual(format);
  });
});
