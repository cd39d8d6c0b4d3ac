import { buffer } from "node:stream/consumers";
import { Busboy } from "@fastify/busboy";
import { badRequest, tooLarge } from "@/lib/http/errors";

/** One field or file of a form, as its own bytes. */
export type FormPart = { name: string; bytes: Buffer; filename: string | null; contentType: string };

// Far more than a mail has headers and attachments. Each part costs more to parse than its few bytes suggest.
const MAX_PARTS = 1000;
const tooManyParts = (): Error => tooLarge(`The limit for a form is ${MAX_PARTS} fields and files.`);

/** Not URLSearchParams, which replaces bytes that are not UTF-8. */
function percentDecode(latin1: string): Buffer {
  const decoded = latin1
    .replaceAll("+", " ")
    .replace(/%([0-9a-f]{2})/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
  return Buffer.from(decoded, "latin1");
}

export function urlEncodedParts(body: Buffer): FormPart[] {
  const pairs = body
    .toString("latin1")
    .replace(/\r?\n$/, "")
    .split("&")
    .filter(Boolean);
  if (pairs.length > MAX_PARTS) throw tooManyParts();
  return pairs.map((pair) => {
    const [name = "", ...value] = pair.split("=");
    return {
      name: percentDecode(name).toString(),
      bytes: percentDecode(value.join("=")),
      filename: null,
      contentType: "text/plain",
    };
  });
}

export async function multipartParts(body: Buffer, contentType: string): Promise<FormPart[]> {
  const parts: Promise<FormPart>[] = [];
  let isOverLimit = false;
  try {
    await new Promise((resolve, reject) => {
      // Every part is read as a file, since a field would be decoded as UTF-8 whatever it holds.
      new Busboy({
        headers: { "content-type": contentType },
        isPartAFile: () => true,
        preservePath: true,
        limits: { parts: MAX_PARTS },
      })
        .on("file", (name, stream, filename, _encoding, type) => {
          const part = buffer(stream).then((bytes) => ({
            name: name ?? "",
            bytes,
            filename: filename ?? null,
            contentType: type,
          }));
          part.catch(reject);
          parts.push(part);
        })
        .on("partsLimit", () => {
          isOverLimit = true;
          resolve(null);
        })
        .on("error", reject)
        .on("finish", () => resolve(null))
        .end(body);
    });
    if (!isOverLimit) return await Promise.all(parts);
  } catch (error) {
    throw badRequest(`The multipart body cannot be read: ${error instanceof Error ? error.message : error}.`);
  }
  throw tooManyParts();
}
