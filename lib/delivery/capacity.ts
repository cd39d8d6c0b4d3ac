import { type Claim, SMALL_PAYLOAD_BYTES } from "@/lib/queue/lease";

// Requests that may be using the processor. More would only queue in the event loop, against their own timeouts.
const MAX_ACTIVE = 512;
// Past this age a request is waiting on its receiver, and makes room for others.
const ACTIVE_MS = 500;
// Everything claimed and not yet recorded. These two bound sockets and memory.
const MAX_HELD = 4096;
const MAX_LARGE_BYTES = 32 * 1024 * 1024;

export interface Room {
  fresh: number;
  backlog: number;
  /** For a backlog that fresh work has kept waiting. */
  overdue: number;
  /** Whether many requests are waiting on slow receivers. */
  isCongested: boolean;
}

/** Counts what a worker holds, and says how much more it can take. */
export class Capacity {
  /** Each claim's large bytes. */
  private readonly held = new Map<Claim, number>();
  /** Each request's start, oldest first. */
  private readonly active = new Map<Claim, number>();
  /** Requests that have outlived `active`. */
  private slow = 0;
  private largeBytes = 0;
  private readonly largeByEndpoint = new Map<string, number>();
  /** Rows that a statement under way may bring. */
  private expected = 0;

  get claims(): Claim[] {
    return [...this.held.keys()];
  }

  get isEmpty(): boolean {
    return this.held.size + this.expected === 0;
  }

  /** Half is kept for endpoints that hold no large payload, so that a slow one cannot keep it all. */
  byteBudgetOf(endpointId: string): number {
    return MAX_LARGE_BYTES / (this.largeByEndpoint.has(endpointId) ? 2 : 1) - this.largeBytes;
  }

  /** An endpoint that just got work has room of its own, so that no backlog delays it. */
  room(): Room {
    const oldest = performance.now() - ACTIVE_MS;
    for (const [claim, startedAt] of this.active) {
      if (startedAt > oldest) break;
      this.active.delete(claim);
      this.slow++;
    }
    const reserve = MAX_ACTIVE / 2;
    const free = Math.min(MAX_ACTIVE - this.active.size, MAX_HELD - reserve - this.held.size) - this.expected;
    // A backlog waits until a claim is worth its round trip.
    return {
      fresh: Math.min(reserve, free + reserve),
      backlog: free >= MAX_ACTIVE / 4 ? free : 0,
      overdue: Math.min(MAX_ACTIVE / 4, MAX_HELD - this.held.size - this.expected),
      isCongested: this.slow >= MAX_ACTIVE / 4,
    };
  }

  /** Negative once the statement has ended. */
  expect(rows: number): void {
    this.expected += rows;
  }

  started(claim: Claim): void {
    const bytes = claim.payload && claim.payload.length > SMALL_PAYLOAD_BYTES ? claim.payload.length : 0;
    this.held.set(claim, bytes);
    this.addLarge(claim, bytes);
    this.active.set(claim, performance.now());
  }

  /** Returns whether the answer was quick. */
  answered(claim: Claim): boolean {
    const startedAt = this.active.get(claim) ?? -Infinity;
    if (!this.active.delete(claim)) this.slow--;
    return performance.now() - startedAt < ACTIVE_MS;
  }

  /** Returns whether that freed large bytes. */
  recorded(claim: Claim): boolean {
    const bytes = this.held.get(claim) ?? 0;
    this.held.delete(claim);
    this.addLarge(claim, -bytes);
    return bytes > 0;
  }

  private addLarge({ endpointId }: Claim, bytes: number): void {
    if (bytes === 0) return;
    this.largeBytes += bytes;
    const total = (this.largeByEndpoint.get(endpointId) ?? 0) + bytes;
    if (total === 0) this.largeByEndpoint.delete(endpointId);
    else this.largeByEndpoint.set(endpointId, total);
  }
}
