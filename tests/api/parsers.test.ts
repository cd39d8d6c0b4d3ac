import fc from "fast-check";
import { expect, test } from "vitest";
import { idBoundary, newId, timeOfId } from "@/lib/db/ids";
import { ApiError } from "@/lib/http/errors";
import { childSpans, memberSpan, valueSpan } from "@/lib/http/json-spans";
import { parseJson } from "@/lib/http/parse-json";
import { RawJson, stringifyWithRawJson } from "@/lib/http/raw-json";

const SEEDED = { seed: 20_261_221, numRuns: 300 };
const blank = fc.string({ unit: fc.constantFrom(" ", "\n", "\r", "\t"), maxLength: 3 });
const value = fc.oneof(
  fc.jsonValue({ stringUnit: "binary" }),
  fc.constantFrom('"payload":{', "\\", { payload: ["]"] }),
);
const json = fc.tuple(value, fc.constantFrom(0, 2, "\t")).map(([each, indent]) => JSON.stringify(each, null, indent));
const textOf = (bytes, { start, end }) => bytes.toString("utf8", start, end);
const depthOf = (each) =>
  typeof each === "object" && each !== null ? 1 + Math.max(0, ...Object.values(each).map(depthOf)) : 0;

test("a member's span is exactly its text, whatever surrounds it", () => {
  fc.assert(
    fc.property(json, json, json, blank, (before, payload, after, _) => {
      const bytes = Buffer.from(
        `${_}{${_}"payload":${before},"é"${_}:${before}${_},${_}"payload"${_}:${_}${payload}${_},"z":${after}${_}}`,
      );
      const span = memberSpan(bytes, "payload");
      expect([textOf(bytes, span), span.depth]).toEqual([payload, depthOf(JSON.parse(payload))]);
    }),
    SEEDED,
  );
});

test("an array's spans are its items", () => {
  fc.assert(
    fc.property(fc.array(json, { maxLength: 5 }), blank, (items, _) => {
      const bytes = Buffer.from(`[${_}${items.join(`${_},${_}`)}${_}]`);
      expect(childSpans(bytes).map((span) => textOf(bytes, span))).toEqual(items);
    }),
    SEEDED,
  );
});

test("damaged JSON is parsed as JSON.parse would, or refused with a 400", () => {
  fc.assert(
    fc.property(json, fc.nat(), fc.nat(255), (text, at, byte) => {
      const bytes = Buffer.from(text);
      bytes[at % bytes.length] = byte;
      expect(valueSpan(bytes).end).toBeGreaterThanOrEqual(0);
      let parsed: unknown;
      try {
        parsed = parseJson(bytes);
      } catch (error) {
        expect(error instanceof ApiError && error.status).toBe(400);
        return;
      }
      expect(parsed).toEqual(JSON.parse(new TextDecoder("utf-8", { fatal: true }).decode(bytes)));
    }),
    SEEDED,
  );
});

test("raw JSON is written out unchanged", () => {
  fc.assert(
    fc.property(json, json, (one, other) => {
      expect(stringifyWithRawJson([one, other].map((text) => new RawJson(Buffer.from(text))))).toBe(
        `[${one},${other}]`,
      );
    }),
    SEEDED,
  );
});

test("ids sort in the order that they were made, and by time against a boundary", () => {
  const ids = Array.from({ length: 20_000 }, () => newId("msg"));
  expect(ids.every((id, index) => index === 0 || ids[index - 1] < id)).toBe(true);
  const time = timeOfId(ids[0]).getTime();
  fc.assert(
    fc.property(fc.oneof(fc.integer({ min: -2, max: 2 }), fc.integer({ min: -4e12, max: 4e14 })), (offset) => {
      expect(idBoundary("msg", new Date(time + offset)) < ids[0]).toBe(offset <= 0);
    }),
    SEEDED,
  );
});
