import { expect, it, onTestFinished } from "vitest";
import { protectsAgainstReplay } from "@/lib/signing/layout";
import { PRESETS } from "@/lib/signing/presets";
import { receiverCode } from "@/lib/signing/receiver-code/generate";
import { LANGUAGES } from "@/lib/signing/receiver-code/languages";
import { codeBlocks, docPage } from "../support/doc-examples";
import { startProductForTest } from "../support/product";
import { startReceiver } from "../support/receiver";
import { useProduct } from "../support/use-product";
import { exampleShell } from "./example-shell";

const { product, api } = useProduct({ env: { HOOKYARD_EGRESS_IPS: "192.0.2.7" } });

const { shell, runAll } = exampleShell(product);

it.each(LANGUAGES)("receiving.md has the %s code that the generator writes", (language) => {
  const fence = language === "node" ? "js" : language;
  expect(codeBlocks("receiving.md", fence)).toEqual([receiverCode(PRESETS.get("standard"), language).code]);
});

it("formats.md describes each preset as it is", () => {
  const rows = docPage("formats.md")
    .split("\n")
    .map((line) => line.replaceAll("`", "").split(" | "));
  for (const format of PRESETS.values()) {
    const [, header, signed, replay] = rows.find(([name]) => name === `| ${format.name}`) ?? [];
    expect([format.headers[header], signed, replay], format.name).toEqual([
      expect.stringMatching(/\{(signatures|secret)\}/),
      format.algorithm === "none" ? "nothing" : format.signed,
      protectsAgainstReplay(format) ? "yes" : "no",
    ]);
  }
});

it("runs the commands of receiving.md", async () => {
  const [ips, code] = await runAll(codeBlocks("receiving.md", "sh"));
  expect(JSON.parse(ips)).toEqual({ ips: ["192.0.2.7"] });
  expect(JSON.parse(code).data).toMatchObject([{ language: "python" }]);
});

it("runs the commands of sources.md, and gets the payload that it shows", async () => {
  const outputs = await runAll(codeBlocks("sources.md", "sh"));
  const { payload } = await api.ok("GET", `/app/default/msg/${JSON.parse(outputs.at(-1)).id}`);
  expect(payload).toEqual(JSON.parse(codeBlocks("sources.md", "json")[0]));
});

it("runs the commands of cli.md", async () => {
  const [listen, ...others] = codeBlocks("cli.md", "sh");
  const [receiver, old] = [await startReceiver(), await startProductForTest()];
  await old.api("POST", "/app", { name: "Old", uid: "old" });
  const listener = shell(listen, { "http://localhost:4000/hook": receiver.url });
  onTestFinished(async () => void (await listener.stop()));
  await listener.waitForLog(/Ready/);

  const [sent, verified, imported] = await runAll(others, { "https://svix.example.com": old.url });
  expect(sent).toMatch(/^Sent msg_\w+\nSent msg_\w+\nSent 2 messages\n$/);
  expect(await receiver.received(4)).toHaveLength(4);
  expect(verified).toBe("Valid, in the format swivle.\n");
  expect(imported).toMatch(/Applications: 1 to create.*Applications: 1 created/s);
});

it("runs the commands of formats.md", async () => {
  const receiver = await startReceiver();
  const [, detected] = await runAll(codeBlocks("formats.md", "sh"), {
    "https://example.com": new URL(receiver.url).origin,
  });
  expect(JSON.parse(detected).matches).toMatchObject([
    { format: { signed: "v0:{timestamp}:{body}", encoding: "base64" } },
  ]);
  expect(await api.ok("GET", "/app/default/endpoint/billing/secret/status")).toMatchObject({ oldSecrets: 1 });
});
