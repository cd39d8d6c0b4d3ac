import { Webhook } from "svix";
import { expect, it } from "vitest";
import { generateSecret } from "@/lib/signing/secret";
import { useHookyard } from "../support/hookyard";
import { runCli } from "../support/product";
import { startReceiver } from "../support/receiver";
import { useProduct } from "../support/use-product";

const { hookyard: oldServer, api: old } = useHookyard();
const { product, api } = useProduct();

async function importFrom(url, key, ...args) {
  const { code, stdout } = await product.run(["import", "svix", "--json", "--from", url, ...args], {
    env: { SVIX_AUTH_TOKEN: key },
  });
  return { code, ...JSON.parse(stdout) };
}
const counts = (created, existing) => ({ created, existing });

it("copies one Hookyard to another: a dry run changes nothing, and a second run adds nothing", async () => {
  const receiver = await startReceiver();
  const schemas = { 1: { type: "object", required: ["n"] } };
  await old.ok("POST", "/event-type", { name: "order.paid", description: "Paid.", schemas });
  await old.ok("POST", "/event-type", { name: "order.lost" });
  await old.ok("POST", "/format", { name: "acme", headers: { "Acme-Signature": "{signatures}" } });
  const app = await old.ok("POST", "/app", { name: "No uid", metadata: { plan: "pro" } });
  await old.ok("POST", `/app/${app.id}/secret`, { name: "team" });
  const settings = { eventTypes: ["order.paid", "order.lost"], filter: { n: 1 }, retrySchedule: [5], throttleRate: 9 };
  await old.endpoint({ uid: "plain", url: `${receiver.url}/plain`, headers: { "X-Tenant": "7" }, ...settings }, app.id);
  await old.endpoint({ url: `${receiver.url}/shared`, format: "acme", sharedSecret: "team" }, app.id);
  await old.ok("DELETE", "/event-type/order.lost");
  const copy = `svix_${app.id}`;

  const expected = {
    code: 0,
    eventTypes: counts(2, 0),
    applications: counts(1, 1),
    endpoints: counts(2, 0),
    warnings: [],
  };
  expect(await importFrom(oldServer.url, old.key, "--dry-run")).toMatchObject(expected);
  expect([(await api.call("GET", `/app/${copy}`)).status, (await api.ok("GET", "/event-type")).data]).toEqual([
    404,
    [],
  ]);
  expect(await importFrom(oldServer.url, old.key)).toMatchObject(expected);
  expect(await importFrom(oldServer.url, old.key)).toMatchObject({
    code: 0,
    eventTypes: counts(0, 2),
    applications: counts(0, 2),
    endpoints: counts(0, 2),
  });

  expect(await api.ok("GET", `/app/${copy}`)).toMatchObject({ name: "No uid", metadata: { plan: "pro" } });
  expect(await api.ok("GET", `/app/${copy}/endpoint/plain`)).toMatchObject(settings);
  expect(await api.ok("GET", "/event-type/order.paid")).toMatchObject({ description: "Paid.", schemas });
  expect(await api.ok("GET", "/event-type/order.lost")).toMatchObject({ archived: true });

  await old.attempts(await old.send({}, app.id), 2);
  await api.attempts(await api.send({}, copy), 2);
  const [before, after] = receiver.requests.filter(({ path }) => path.endsWith("/shared"));
  expect(after.headers["acme-signature"]).toMatch(before.headers["acme-signature"]);
  const plain = receiver.requests.findLast(({ path }) => path.endsWith("/plain"));
  const { key } = await old.ok("GET", `/app/${app.id}/endpoint/plain/secret`);
  expect([new Webhook(key).verify(plain.body, plain.headers), plain.headers["x-tenant"]]).toEqual([{ n: 1 }, "7"]);
});

it("warns of each credential that the old server withholds", async () => {
  await old.ok("POST", "/app", { name: "Withheld", uid: "withheld" });
  const url = (await startReceiver()).url;
  await old.endpoint(
    { uid: "e", url: url.replace("//", "//user:password@"), format: "standard-ed25519", headers: { "X-Api-Key": "k" } },
    "withheld",
  );
  const { code, warnings } = await importFrom(oldServer.url, old.key);
  expect([code, ...warnings]).toEqual([
    0,
    ...["X-Api-Key", "password", "public key"].map((text) => expect.stringContaining(text)),
  ]);
  expect(await api.ok("GET", "/app/withheld/endpoint/e")).toMatchObject({ url });
});

it("reads Svix's own answers page by page, and copies the rest when one endpoint is refused", async () => {
  const [key, { url }] = [generateSecret(), await startReceiver()];
  const page = (data, iterator = null) => ({ data, iterator, done: iterator === null });
  const endpoint = (id, fields) => ({
    id,
    url,
    description: "",
    version: 1,
    disabled: false,
    filterTypes: null,
    channels: null,
    metadata: {},
    rateLimit: null,
    ...fields,
  });
  const answers = {
    "event-type": () =>
      page([
        { name: "user.made", description: "", archived: false, deprecated: false, schemas: null, featureFlag: null },
      ]),
    app: () => page([{ id: "app_1", uid: "from-svix", name: "From Svix", rateLimit: null, metadata: {} }]),
    endpoint: (query) =>
      query.has("iterator")
        ? page([endpoint("ep_2", { filterTypes: ["user.made"], rateLimit: 5 })])
        : page([endpoint("ep_1", { url: "ftp://example.com/" })], "ep_1"),
    secret: () => ({ key }),
    headers: () => ({ headers: {}, sensitive: [] }),
    transformation: () => ({ enabled: true, code: "" }),
  };
  const svix = await startReceiver(({ path }) => {
    const { pathname, searchParams } = new URL(path, url);
    return { status: 200, body: JSON.stringify(answers[pathname.split("/").at(-1)](searchParams)) };
  });

  expect(await importFrom(new URL(svix.url).origin, "svix-token")).toMatchObject({
    code: 1,
    endpoints: counts(1, 0),
    failures: [expect.stringMatching(/^endpoint svix_ep_1 of from-svix: url/)],
    warnings: [expect.stringContaining("transformation")],
  });
  expect(await api.ok("GET", "/app/from-svix/endpoint/svix_ep_2")).toMatchObject({
    format: "svix",
    eventTypes: ["user.made"],
    throttleRate: 5,
  });
  expect(await api.ok("GET", "/app/from-svix/endpoint/svix_ep_2/secret")).toEqual({ key });
  expect(new Set(svix.requests.map(({ headers }) => headers.authorization))).toEqual(new Set(["Bearer svix-token"]));
});

it("says which side refuses its key, and never offers this Hookyard's key to the other", async () => {
  expect(await importFrom(oldServer.url, "wrong")).toEqual({ code: 1, error: expect.stringContaining("--from-key") });
  const other = await startReceiver();
  const { code, stderr } = await runCli(["import", "svix", "--from", other.url], { env: product.env });
  expect([code, stderr, other.requests]).toEqual([1, expect.stringContaining("SVIX_AUTH_TOKEN"), []]);
});
