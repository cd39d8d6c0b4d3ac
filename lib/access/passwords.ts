import { randomBytes, scrypt, timingSafeEqual } from "node:crypto";

// One of OWASP's equivalent settings for scrypt: the one that fits a small server, at 32 MiB a hash.
const COST = { N: 2 ** 15, r: 8, p: 3 };
const KEY_BYTES = 32;
// Checked in place of a missing hash, so that an unknown address takes as long to refuse as a wrong password.
const NO_PASSWORD = `scrypt$${COST.N}$${COST.r}$${COST.p}$$`;

function derive(password: string, salt: string, cost: typeof COST): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    // Keyboards differ in how they compose an accent, and pasting adds spaces at the ends.
    const text = password.trim().normalize("NFKC");
    const options = { ...cost, maxmem: 256 * cost.N * cost.r };
    scrypt(text, salt, KEY_BYTES, options, (error, key) => (error ? reject(error) : resolve(key)));
  });
}

export async function hashPassword(password: string): Promise<string> {
  const salt = randomBytes(16).toString("base64url");
  const key = await derive(password, salt, COST);
  return ["scrypt", COST.N, COST.r, COST.p, salt, key.toString("base64url")].join("$");
}

export async function passwordMatches(password: string, stored: string | null | undefined): Promise<boolean> {
  const [, N, r, p, salt = "", key = ""] = (stored ?? NO_PASSWORD).split("$");
  const actual = await derive(password, salt, { N: Number(N), r: Number(r), p: Number(p) });
  const expected = Buffer.from(key, "base64url");
  return expected.length === KEY_BYTES && timingSafeEqual(actual, expected);
}
