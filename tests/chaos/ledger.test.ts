import { expect, it } from "vitest";
import { Ledger } from "./ledger";
import { customerOf, payloadOf } from "./messages";

// A chaos run is only worth its pass if its judge can fail. Messages 0 and 500 go to one ordered endpoint.
const arrival = (n: number, changes = {}) => ({
  n,
  id: `msg_${n}`,
  body: payloadOf(n),
  customer: customerOf(n).uid,
  taken: true,
  ...changes,
});

it.each([
  ["overtaking", [arrival(0, { taken: false }), arrival(500)], "overtook 0"],
  ["a late repeat at an ordered endpoint", [arrival(0), arrival(500), arrival(0)], "came after 500"],
  ["a second id", [arrival(1), arrival(1, { id: "msg_other" })], "two ids"],
  ["a changed payload", [arrival(1, { body: '{"n":1}' })], "changed"],
  ["the wrong endpoint", [arrival(1, { customer: "other" })], "at other"],
])("the ledger notices %s", (_, arrivals, text) => {
  const ledger = new Ledger();
  for (const each of arrivals) ledger.arrived(each);
  expect(ledger.problems).toEqual([expect.stringContaining(text)]);
});

it("the ledger tells a retry from a duplicate, and a refused message from a delivered one", () => {
  const ledger = new Ledger();
  for (const n of [1, 2]) ledger.gotAccepted(n, `msg_${n}`);
  for (const each of [arrival(1, { taken: false }), arrival(1), arrival(1), arrival(2, { taken: false })]) {
    ledger.arrived(each);
  }
  expect([ledger.duplicates, ledger.lost(), ledger.problems]).toEqual([1, [2], []]);
});
