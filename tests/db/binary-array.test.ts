import fc from "fast-check";
import pg from "pg";
import { afterAll, beforeAll, expect, test } from "vitest";
import { byteaArray, float8Array, int4Array, jsonArray, textArray } from "@/lib/db/binary-array";
import { createTestDatabase } from "../support/database";

let client: pg.Client;
beforeAll(async () => {
  client = new pg.Client((await createTestDatabase({ empty: true })).url);
  await client.connect();
});
afterAll(() => client.end());

const text = fc.string({ unit: "binary" }).filter((value) => !value.includes("\0"));

test.each([
  ["text", textArray, text],
  ["json", jsonArray, fc.dictionary(text, text).map((value) => JSON.stringify(value))],
  ["bytea", byteaArray, fc.uint8Array().map((bytes) => Buffer.from(bytes))],
  ["int4", int4Array, fc.integer()],
  ["float8", float8Array, fc.double()],
])("PostgreSQL reads back any array of %s, empty or with nulls", async (type, encode, element) => {
  const select = `SELECT value::${type === "json" ? "text" : type} FROM unnest($1::${type}[]) AS value`;
  await fc.assert(
    fc.asyncProperty(fc.array(fc.option(element)), async (values) => {
      expect((await client.query(select, [encode(values)])).rows.map((row) => row.value)).toEqual(values);
    }),
    { seed: 1, numRuns: 100 },
  );
});
