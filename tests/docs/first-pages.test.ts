import { Webhook } from "standardwebhooks";
import { expect, it } from "vitest";
import { codeBlocks } from "../support/doc-examples";
import { apiClient } from "../support/hookyard";
import { launch, ROOT } from "../support/process";
import { API_KEY } from "../support/product";
import { startReceiver } from "../support/receiver";
import { useProduct } from "../support/use-product";
import { exampleShell } from "./example-shell";

const { product, api } = useProduct();
const { runAll } = exampleShell(product);
const answersOf = (output) => output.trim().split("\n").map(JSON.parse);

it("runs the README's curl command, which reaches an inbox", async () => {
  const inbox = await api.endpoint({ inbox: true });
  const curl = codeBlocks("../README.md", "sh").find((block) => block.startsWith("curl"));
  const [output] = await runAll([curl], { "http://127.0.0.1:3000": product.url });
  expect(await api.attempts(JSON.parse(output))).toMatchObject([{ endpointId: inbox.id, statusText: "success" }]);
  await api.ok("DELETE", `/app/default/endpoint/${inbox.id}`);
});

it("runs the commands of getting-started.md", async () => {
  const receiver = await startReceiver();
  const [shorthand, first, look, toUrl, customer] = codeBlocks("getting-started.md", "sh");
  const run = async (block) =>
    answersOf((await runAll([shorthand + block], { "https://example.com/webhooks": receiver.url }))[0]);

  await api.attempts((await run(first)).at(-1));
  expect(await run(look)).toMatchObject([
    { data: [{ statusText: "success" }] },
    { data: [{ eventType: "invoice.paid" }] },
  ]);

  const [, { key }] = await run(toUrl);
  const [request] = await receiver.received(1);
  expect(new Webhook(key).verify(request.body, request.headers)).toEqual({ invoice: "inv_1043" });

  const [application, link, message] = await run(customer);
  expect([link.url, message.appId]).toEqual([expect.stringContaining("/portal/"), application.id]);
});

it("runs the Svix example of api.md", async () => {
  const [code] = codeBlocks("api.md", "js");
  const env = { HOOKYARD_URL: product.url, HOOKYARD_API_KEY: API_KEY };
  const { stdout } = await launch(process.execPath, ["--input-type=module", "-e", code], { cwd: ROOT, env }).exited;
  expect((await api.ok("GET", `/app/customer-8/msg/${stdout.trim()}`)).payload).toEqual({ invoice: "inv_1045" });
});

it("takes the filter of concepts.md", async () => {
  await api.ok("POST", "/app", { name: "Filtered", uid: "filtered" });
  await api.endpoint({ inbox: true, filter: JSON.parse(codeBlocks("concepts.md", "json")[0]) }, "filtered");
  const send = async (total) =>
    (await api.send({ payload: { locale: "es", order: { total } } }, "filtered")).unroutedReason;
  expect([await send(100), await send(99)]).toEqual([null, "filtered-out"]);
});

it("follows the steps of moving.md twice, and keeps the customer's secret", async () => {
  const endpoint = { url: (await startReceiver()).url, format: "github", secret: "the-secret-that-they-have-today" };
  for (const status of [201, 200]) {
    expect((await api.call("PUT", "/app/moved", { name: "Moved" })).status).toBe(status);
    expect((await api.call("PUT", "/app/moved/endpoint/hook-1", endpoint)).status).toBe(status);
  }
  expect(await api.ok("GET", "/app/moved/endpoint/hook-1/secret")).toEqual({ key: endpoint.secret });
});

it("runs the commands of portal.md and access.md", async () => {
  const [link, key, password] = await runAll([codeBlocks("portal.md", "sh")[0], ...codeBlocks("access.md", "sh")]);
  expect(JSON.parse(link).url).toContain("#key=");
  const created = /hy_live_\w+/.exec(key)[0];
  expect((await apiClient(product.url, { "x-api-key": created }).call("GET", "/app/customer-42")).status).toBe(200);
  expect(password).toMatch(/password/i);
});
