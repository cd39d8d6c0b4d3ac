import { randomUUID } from "node:crypto";

// Three missed renewals: long enough for a pause of the process, short enough that a crash delays work by under a minute.
export const LEASE_SECONDS = 30;
// Payloads up to this size are bounded by their number alone. Larger ones share a budget of bytes.
export const SMALL_PAYLOAD_BYTES = 32 * 1024;

/**
 * Why a row is in the queue. `scheduled` and `replay` follow the retry schedule. `redelivery` and `test` get one
 * attempt, and a `redelivery` runs beside whatever schedule its delivery has.
 */
export type QueueKind = "scheduled" | "replay" | "redelivery" | "test";

/** A leased queue row, with its message and what is known of its endpoint. */
export interface Claim {
  token: string;
  endpointId: string;
  queueId: string;
  revision: number;
  /** The endpoint has an order, a concurrency limit or a rate, or is being probed. */
  limited: boolean;
  probe: boolean;
  failing: boolean;
  acceptedVersions: Record<string, string> | null;
  kind: QueueKind;
  /** Steps of the schedule that are used up. */
  failures: number;
  attempt: number;
  lastStatusCode: number | null;
  refusedVersions: string[] | null;
  failedVersion: string | null;
  messageId: string;
  eventType: string;
  eventId: string | null;
  sharedSecret: string | null;
  targetEncrypted: string | null;
  /** Null if the message was erased. */
  payload: Buffer | null;
}

export function newLeaseToken(): string {
  return randomUUID().slice(-12);
}
