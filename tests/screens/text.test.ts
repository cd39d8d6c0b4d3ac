import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { formatSchedule, parseSchedule } from "@/components/endpoints/retry-schedule";
import { schemaFields } from "@/components/event-types/schema-fields";
import { curlCommand } from "@/components/log/curl-command";
import { indentJson } from "@/components/ui/json-text";
import { formatDuration, formatMilliseconds, formatShare } from "@/components/ui/quantities";

const SEEDED = { seed: 5, numRuns: 300 };

describe("indenting JSON", () => {
  test("keeps every digit, escape and repeated key", () => {
    expect(indentJson('{"id":12345678901234567890,"n":[1.0,1E3,{}],"s":"\\u0000\\ud83d,{","s":[ ]}')).toBe(
      '{\n  "id": 12345678901234567890,\n  "n": [\n    1.0,\n    1E3,\n    {}\n  ],\n  "s": "\\u0000\\ud83d,{",\n  "s": []\n}',
    );
  });

  test("lays any value out as JSON.stringify does", () => {
    fc.assert(
      fc.property(fc.jsonValue({ stringUnit: "binary" }), (value) => {
        expect(indentJson(JSON.stringify(value, null, "\t"))).toBe(JSON.stringify(value, null, 2));
      }),
      SEEDED,
    );
  });

  test("stays small for a response that is nested without end", () => {
    expect(indentJson("[".repeat(10_000) + "]".repeat(10_000)).length).toBeLessThan(1_000_000);
  });

  test.each(["", "<b>Bad gateway</b>", '{"cut": "of'])("leaves %j, which is not JSON, as it is", (text) => {
    expect(indentJson(text)).toBe(text);
  });
});

describe("a retry schedule as people type it", () => {
  test.each([
    ["", null],
    [" None ", []],
    ["[]", []],
    ["[10, 60, 300]", [10, 60, 300]],
    ["10 60 300", [10, 60, 300]],
    ["10s 1m 2h", [10, 60, 7200]],
    ["5 seconds, 1 H 30 min; 1.5 days,", [5, 5400, 129_600]],
    ["100ms", undefined],
    ["2 months", undefined],
    ["-5", undefined],
    ["soon", undefined],
  ])("%j", (typed, waits) => expect(parseSchedule(typed)).toEqual(waits));

  test("reads back whatever it shows", () => {
    fc.assert(
      fc.property(fc.option(fc.array(fc.nat(30 * 86_400))), (waits) => {
        expect(parseSchedule(formatSchedule(waits))).toEqual(waits);
      }),
      SEEDED,
    );
  });
});

describe("a curl command", () => {
  const argumentsOf = (command: string) =>
    execFileSync("sh", ["-c", `curl() { printf '%s\\0' "$@"; }\n${command}`], { encoding: "utf8" })
      .split("\0")
      .slice(0, -1);

  test("hands the shell's own characters to curl unchanged", () => {
    const text = fc.string({ minLength: 1, unit: fc.constantFrom(..."'\"\\$`!;&|<>()*#@ a\nü") });
    fc.assert(
      fc.property(text, text, text, (path, value, body) => {
        const url = `http://127.0.0.1/${path}`;
        expect(argumentsOf(curlCommand({ url, headers: { "x-note": value }, body }))).toEqual([
          url,
          "-H",
          `x-note: ${value}`,
          "--data-raw",
          body,
        ]);
      }),
      { ...SEEDED, numRuns: 60 },
    );
  });

  test("keeps an empty header and brackets, and leaves the length to curl", () => {
    const request = { url: "http://127.0.0.1/?a[]=1", headers: { "Content-Length": "2", "x-empty": "" }, body: "{}" };
    expect(argumentsOf(curlCommand(request))).toEqual(["--globoff", request.url, "-H", "x-empty;", "--data-raw", "{}"]);
  });
});

test("quantities are not rounded into something untrue", () => {
  expect([formatShare(99_999, 100_000), formatShare(1, 100_000), formatShare(0, 0)]).toEqual(["99.9%", "0.1%", "–"]);
  expect([formatDuration(86_399, 3), formatDuration(7200), formatDuration(-3)]).toEqual([
    "23 h 59 min 59 s",
    "2 h",
    "0 s",
  ]);
  expect([formatMilliseconds(999.4), formatMilliseconds(999.6)]).toEqual(["999 ms", "1.0 s"]);
});

test("a schema's fields are listed with their paths", () => {
  const items = { type: "array", items: { required: ["sku"], properties: { sku: { type: ["string", "null"] } } } };
  expect(schemaFields({ properties: { items, state: { enum: ["open", 2] }, anything: true } })).toMatchObject([
    { path: "items", type: "array", required: false },
    { path: "items[].sku", type: "string | null", required: true },
    { path: "state", type: '"open" | 2' },
    { path: "anything", type: "any" },
  ]);
});
