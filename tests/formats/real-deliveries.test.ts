import { verify as verifyGithub } from "@octokit/webhooks-methods";
import { Webhook as StandardWebhook } from "standardwebhooks";
import Stripe from "stripe";
import { Webhook as SvixWebhook } from "svix";
import { describe, expect, it, vi } from "vitest";
import { PRESETS } from "@/lib/signing/presets";
import { LANGUAGES } from "@/lib/signing/receiver-code/languages";
import { generateSecret, publicKeyOf } from "@/lib/signing/secret";
import { requireTool, runReceivers } from "../signing/run-receivers";
import { useHookyard } from "../support/hookyard";
import { startReceiver } from "../support/receiver";

const { api } = useHookyard();

const MESSAGE =
  '{"eventType": "order.paid", "payload": { "eventId": "e1", "text": "👩‍👩‍👧 ü \\u2603", "total": 12.50 }}';
const svixHeaders = (headers) =>
  Object.fromEntries(Object.entries(headers).filter(([name]) => name.startsWith("svix-")));

const JUDGES = {
  standard: ({ body, headers }, secret) => new StandardWebhook(secret).verify(body, headers),
  notifykit: ({ body, headers }, secret) => new StandardWebhook(secret).verify(body, headers),
  svix: ({ body, headers }, secret) => new SvixWebhook(secret).verify(body, svixHeaders(headers)),
  stripe: ({ body, headers }, secret) => Stripe.webhooks.constructEvent(body, headers["stripe-signature"], secret),
  github: ({ text, headers }, secret) => verifyGithub(secret, text, headers["x-hub-signature-256"]),
};

describe.each(Object.entries(JUDGES))("the library for %s", (format, judge) => {
  const accepts = (request, secret) =>
    Promise.resolve()
      .then(() => judge(request, secret))
      .then(Boolean, () => false);

  it("verifies real deliveries, before and during a rotation", async () => {
    const receiver = await startReceiver();
    const { id } = await api.endpoint({ url: receiver.url, format });
    const { key: old } = await api.ok("GET", `/app/default/endpoint/${id}/secret`);
    await api.ok("POST", "/app/default/msg", MESSAGE);
    const [before] = await receiver.received();

    const { key: newest } = await api.ok("POST", `/endpoint/${id}/secret/rotate`, {});
    await api.ok("POST", "/app/default/msg", MESSAGE);
    const [, during] = await receiver.received(2);

    expect([await accepts(before, old), await accepts(before, newest)]).toEqual([true, false]);
    expect([await accepts(during, old), await accepts(during, newest)]).toEqual([true, format !== "github"]);
  });
});

const CUSTOM = {
  name: "acme",
  algorithm: "hmac-sha512",
  key: "hex",
  signed: "{url}\n{deliveryId}\n{timestamp}\n{body}",
  encoding: "base64url",
  timestamp: "iso",
  headers: { "Acme-Auth": "d={deliveryId};t={timestamp};s={signatures}" },
};
const FORMATS = [...PRESETS.keys(), CUSTOM.name];

/** One request in every format, as the worker sent it: now, and with its clock six minutes behind. */
async function captureDeliveries() {
  await api.ok("POST", "/format", CUSTOM);
  const receiver = await startReceiver();
  const keys = [];
  for (const format of FORMATS) {
    const { id } = await api.endpoint({ url: `${receiver.url}/${format}`, format });
    keys.push((await api.ok("GET", `/app/default/endpoint/${id}/secret`)).key);
  }
  await api.ok("POST", "/app/default/msg", MESSAGE);
  await receiver.received(FORMATS.length);

  vi.useFakeTimers({ toFake: ["Date"], now: Date.now() - 360_000, shouldAdvanceTime: true });
  try {
    await api.ok("POST", "/app/default/msg", MESSAGE.replace("e1", "e2"));
    await receiver.received(2 * FORMATS.length);
  } finally {
    vi.useRealTimers();
  }

  return Promise.all(
    FORMATS.map(async (name, index) => {
      const [fresh, stale] = receiver.requests.filter(({ path }) => path.endsWith(`/${name}`));
      const { data: receivers } = await api.ok("GET", `/format/${name}/receiver-code`);
      return {
        format: await api.ok("GET", `/format/${name}`),
        url: `${receiver.url}/${name}`,
        key: keys[index],
        fresh,
        stale,
        receivers,
      };
    }),
  );
}

let captured: ReturnType<typeof captureDeliveries> | undefined;

it.for(LANGUAGES)("the %s code from the API judges real deliveries in every format", async (language, { skip }) => {
  const command = requireTool(language, skip);
  captured ??= captureDeliveries();
  const deliveries = await captured;

  const jobs = deliveries.map(({ format, url, key, fresh, stale, receivers }) => {
    const other = format.algorithm === "ed25519" ? publicKeyOf(generateSecret()) : generateSecret(format);
    const changed = { ...fresh, body: Buffer.from(fresh.text.replace("12.5", "92.5")) };
    const requests = [
      { ...fresh, keys: [other] },
      { ...fresh, keys: [key] },
      { ...fresh, keys: [other, key] },
      { ...changed, keys: [key] },
      { ...stale, keys: [key] },
    ];
    return {
      receiver: receivers.find((each) => each.language === language),
      requests: requests.map((request) => ({ ...request, url })),
    };
  });
  const results = await runReceivers(command, jobs);

  for (const [index, { format }] of deliveries.entries()) {
    const [wrongSecret, good, duplicateUnderSecondSecret, changedBody, stale] = results[index];
    expect({ wrongSecret, good, duplicateUnderSecondSecret, changedBody, stale }, format.name).toEqual({
      wrongSecret: 401,
      good: 202,
      duplicateUnderSecondSecret: 200,
      changedBody: format.algorithm === "none" ? 200 : 401,
      stale: format.protectsAgainstReplay ? 401 : 202,
    });
  }
});
