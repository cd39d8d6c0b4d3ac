import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { custom, preset, SAMPLE, SECRETS, signSample } from "../signing/samples";
import { runCli } from "../support/product";
import { scratchDir } from "../support/scratch-dir";

function capture(format, sentAt = new Date()) {
  const { headers, body } = signSample(format, [SECRETS.new], { sentAt });
  const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}`);
  return { lines, body, text: `POST /hook HTTP/1.1\r\n${lines.join("\r\n")}\r\n\r\n${body}` };
}

async function verify(input, ...args) {
  const { code, stdout } = await runCli(["verify", "--json", ...args], { input, env: { WEBHOOK_SECRET: SECRETS.new } });
  return { code, ...JSON.parse(stdout) };
}

it("finds the format of a valid request, also one saved as UTF-16", async () => {
  const { text } = capture(preset("standard"));
  for (const input of [text, Buffer.from(`\ufeff${text}`, "utf16le")]) {
    expect(await verify(input)).toMatchObject({ code: 0, valid: true, preset: "standard", id: SAMPLE.id });
  }
});

it("takes a definition from a file, and headers apart from the body", async () => {
  const format = custom({ signed: "{body}!" });
  const file = join(scratchDir(), "acme.json");
  writeFileSync(file, `\ufeff${JSON.stringify(format)}`);
  const { lines, body } = capture(format);
  expect(await verify(body, "--format", file, "-H", lines[0])).toMatchObject({ code: 0, valid: true });
});

it("fails an old request unless told to ignore its age", async () => {
  const { text } = capture(preset("stripe"), SAMPLE.sentAt);
  expect(await verify(text)).toMatchObject({ code: 1, reason: "stale_timestamp" });
  expect(await verify(text, "--ignore-age")).toMatchObject({ code: 0, preset: "stripe" });
});

it.each([
  ["a trailing newline", "\n", [], "trailing newline"],
  ["another secret", "", ["--secret", SECRETS.old], "another endpoint's"],
  ["the wrong format", "", ["--format", "stripe"], "valid in the format github"],
])("explains %s", async (_, suffix, args, hint) => {
  const { code, hints } = await verify(capture(preset("github")).text + suffix, ...args);
  expect([code, hints[0]]).toEqual([1, expect.stringContaining(hint)]);
});

it("says what is wrong with its input", async () => {
  expect(await verify('{"a": 1}')).toEqual({ code: 1, error: expect.stringContaining("--header") });
  expect((await verify(capture(preset("github")).text, "--format", "strype")).error).toContain("stripe");
});
