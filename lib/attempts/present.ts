import type { Attempt } from "@/lib/db/generated/client";
import type { HeaderMap } from "@/lib/endpoints/custom-headers";
import { asBuffer } from "@/lib/messages/present";
import type { FailureCause } from "@/lib/outbound/outcome";
import { presentStatus } from "@/lib/queue/status";
import type { AttemptOut } from "./schemas";

type Content = "requestHeaders" | "responseHeaders" | "responseBody";

/** Its content is undefined where it was not asked for. */
export type StoredAttempt = Omit<Attempt, "requestBody" | Content> & Partial<Pick<Attempt, Content>>;

const escapeByte = (character: string): string => `\\x${character.charCodeAt(0).toString(16).padStart(2, "0")}`;

function readable(body: Uint8Array, truncated: boolean): string {
  try {
    // A body that was cut off may end in the middle of a character.
    const text = new TextDecoder("utf-8", { fatal: true }).decode(body, { stream: truncated });
    return text.replace(/(?![\t\n\r])\p{Cc}/gu, escapeByte);
  } catch {
    return asBuffer(body)
      .toString("latin1")
      .replace(/[^\t\n\r -~]/g, escapeByte);
  }
}

export function presentAttempt(attempt: StoredAttempt): AttemptOut {
  return {
    id: attempt.id,
    appId: attempt.applicationId,
    endpointId: attempt.endpointId,
    msgId: attempt.messageId,
    eventType: attempt.eventType,
    attemptNumber: attempt.number,
    triggerType: attempt.triggerType,
    ...presentStatus(attempt.status),
    timestamp: attempt.createdAt.toISOString(),
    url: attempt.url,
    requestHeaders: (attempt.requestHeaders as HeaderMap | undefined) ?? null,
    responseStatusCode: attempt.statusCode,
    responseDurationMs: attempt.durationMs,
    responseHeaders: (attempt.responseHeaders as HeaderMap | undefined) ?? null,
    response: attempt.responseBody ? readable(attempt.responseBody, attempt.responseTruncated) : "",
    responseTruncated: attempt.responseTruncated,
    failure: attempt.failureCause
      ? { cause: attempt.failureCause as FailureCause, detail: attempt.failureDetail ?? "" }
      : null,
    warning: attempt.warning,
  };
}
