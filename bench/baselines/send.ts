import { createHmac, createSecretKey } from "node:crypto";
import { Agent } from "undici";
import type { Job } from "./task";

export type Answer = { statusCode: number; requestHeaders: object; headers: object; body: string; durationMs: number };

const TIMEOUT_MS = 15_000;

/** Signs as Standard Webhooks does, and sends through undici's fastest interface. Every baseline uses this. */
export function createSender(secret: string): (job: Job) => Promise<Answer> {
  const key = createSecretKey(secret.replace("whsec_", ""), "base64");
  const agent = new Agent({ headersTimeout: TIMEOUT_MS, bodyTimeout: TIMEOUT_MS });
  return ({ id, url, body: text }) =>
    new Promise((resolve, reject) => {
      const startedAt = Date.now();
      const timestamp = `${Math.floor(startedAt / 1000)}`;
      const body = Buffer.from(text);
      const signature = createHmac("sha256", key).update(`${id}.${timestamp}.`).update(body).digest("base64");
      const requestHeaders = {
        "content-type": "application/json",
        "user-agent": "baseline",
        "webhook-id": id,
        "webhook-timestamp": timestamp,
        "webhook-signature": `v1,${signature}`,
      };
      const answer: Answer = { statusCode: 0, requestHeaders, headers: {}, body: "", durationMs: 0 };
      const { origin, pathname } = new URL(url);
      agent.dispatch(
        { origin, path: pathname, method: "POST", headers: requestHeaders, body },
        {
          onRequestStart() {},
          onResponseStart(_, statusCode, headers) {
            answer.statusCode = statusCode;
            answer.headers = headers;
          },
          onResponseData(_, chunk) {
            answer.body += chunk;
          },
          onResponseEnd() {
            answer.durationMs = Date.now() - startedAt;
            resolve(answer);
          },
          onResponseError: (_, error) => reject(error),
        },
      );
    });
}
