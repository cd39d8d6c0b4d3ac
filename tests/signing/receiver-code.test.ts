import fc from "fast-check";
import { expect, it } from "vitest";
import { layoutOf } from "@/lib/signing/layout";
import { PRESETS } from "@/lib/signing/presets";
import { receiverCode } from "@/lib/signing/receiver-code/generate";
import { LANGUAGES } from "@/lib/signing/receiver-code/languages";
import { generateSecret } from "@/lib/signing/secret";
import { SEED, validFormat } from "./arbitraries";
import { requireTool, runReceivers } from "./run-receivers";
import { custom, receiverKey, SAMPLE, signSample } from "./samples";

const FORMATS = fc.sample(validFormat, { seed: SEED, numRuns: 40 });

/** Requests for one format, each with the status that its receiver must answer. */
function trials(format) {
  const [newest, old, other] = [1, 2, 3].map(() => generateSecret(format));
  const { clock, identity } = layoutOf(format);
  let count = 0;
  const request = (signers, known, ageSeconds = 0) => {
    count++;
    const ids = {
      id: `msg_${count}`,
      deliveryId: `dlv_${count}`,
      payload: Buffer.from(`{"eventId": "e${count}", "to": "Zoë"}`),
    };
    const signed = signSample(format, signers, { ...ids, sentAt: new Date(Date.now() - ageSeconds * 1000) });
    return { ...signed, url: SAMPLE.url, keys: known.map((secret) => receiverKey(format, secret)) };
  };
  const good = request([newest], [newest]);
  const signs = format.algorithm !== "none";
  const junk = Object.fromEntries(Object.keys(good.headers).map((name) => [name, "ÿ, ;=%"]));
  return {
    good: [good, 202],
    [`the same again, known by ${identity ?? "its payload"}`]: [good, 200],
    "signed with the second secret": [request([old], [newest, old]), 202],
    "signed in an overlap": [request([newest, old], [newest]), 202],
    "a wrong secret": [request([other], [newest, old]), 401],
    "no secret set": [request([newest], []), 401],
    "a changed body": [{ ...good, body: Buffer.concat([good.body, Buffer.from(" ")]) }, signs ? 401 : 200],
    "six minutes old": [request([newest], [newest], 360), clock ? 401 : 202],
    "six minutes ahead": [request([newest], [newest], -360), clock ? 401 : 202],
    "no headers": [{ ...good, headers: {} }, 401],
    junk: [{ ...good, headers: junk, body: Buffer.from([0xff, 0x00]) }, 401],
  };
}

it.for(LANGUAGES)(
  "%s receivers of arbitrary definitions accept and refuse the right requests",
  async (language, { skip }) => {
    const command = requireTool(language, skip);
    const suites = FORMATS.map((format) => Object.entries(trials(format)));
    const unsigned = custom({ algorithm: "none", headers: {} });
    const results = await runReceivers(command, [
      ...FORMATS.map((format, index) => ({
        receiver: receiverCode(format, language),
        requests: suites[index].map(([, [request]]) => request),
      })),
      { receiver: receiverCode(unsigned, language), requests: [{ headers: {}, body: SAMPLE.payload, keys: [] }] },
    ]);

    for (const [index, suite] of suites.entries()) {
      expect(
        suite.map(([name], trial) => [name, results[index][trial]]),
        receiverCode(FORMATS[index], language).code,
      ).toEqual(suite.map(([name, [, status]]) => [name, status]));
    }
    expect(results.at(-1)).toEqual([202]);
  },
);

it("keeps every preset's receiver short", () => {
  for (const format of PRESETS.values()) {
    for (const language of LANGUAGES) expect(receiverCode(format, language).code.split("\n").length).toBeLessThan(100);
  }
});
