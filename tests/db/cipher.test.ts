import fc from "fast-check";
import { expect, test } from "vitest";
import { createCipher } from "@/lib/db/cipher";

const cipher = createCipher("k".repeat(32));

test("any text comes back as it went in, and never seals the same way twice", () => {
  const property = fc.property(fc.string({ unit: "binary" }), (text) => {
    expect(cipher.decrypt(cipher.encrypt(text))).toBe(text);
    expect(cipher.encrypt(text)).not.toBe(cipher.encrypt(text));
  });
  fc.assert(property, { seed: 1 });
});

test("another key, a changed byte or a cut-off value is refused", () => {
  const sealed = cipher.encrypt("whsec_secret");
  const changed = sealed.slice(0, 20) + (sealed[20] === "A" ? "B" : "A") + sealed.slice(21);
  expect(() => createCipher("x".repeat(32)).decrypt(sealed)).toThrow("another HOOKYARD_SECRET_KEY");
  for (const bad of [changed, sealed.slice(0, -4), "v1.", "", "plain text"]) {
    expect(() => cipher.decrypt(bad)).toThrow("damaged");
  }
});
