import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from "node:crypto";

export type Cipher = { encrypt(text: string): string; decrypt(sealed: string): string };

const ALGORITHM = "aes-256-gcm";
const NONCE_BYTES = 12;
const TAG_BYTES = 16;
// Lets a later release change the scheme and still read what this one wrote.
const VERSION = "v1.";

/** Each purpose gets its own key, so that one leaked key opens nothing else. */
export function deriveKey(secretKey: string, purpose: "encryption" | "cookies"): Buffer {
  return Buffer.from(hkdfSync("sha256", secretKey, "hookyard", purpose, 32));
}

export function createCipher(secretKey: string): Cipher {
  const key = deriveKey(secretKey, "encryption");
  return {
    encrypt(text) {
      const nonce = randomBytes(NONCE_BYTES);
      const cipher = createCipheriv(ALGORITHM, key, nonce);
      const parts = [nonce, cipher.update(text, "utf8"), cipher.final(), cipher.getAuthTag()];
      return VERSION + Buffer.concat(parts).toString("base64url");
    },
    decrypt(sealed) {
      try {
        if (!sealed.startsWith(VERSION)) throw new Error("Unknown scheme");
        const bytes = Buffer.from(sealed.slice(VERSION.length), "base64url");
        const nonce = bytes.subarray(0, NONCE_BYTES);
        const decipher = createDecipheriv(ALGORITHM, key, nonce, { authTagLength: TAG_BYTES });
        decipher.setAuthTag(bytes.subarray(-TAG_BYTES));
        return Buffer.concat([decipher.update(bytes.subarray(NONCE_BYTES, -TAG_BYTES)), decipher.final()]).toString();
      } catch (cause) {
        throw new Error("A stored value is damaged, or was encrypted with another HOOKYARD_SECRET_KEY", { cause });
      }
    },
  };
}
