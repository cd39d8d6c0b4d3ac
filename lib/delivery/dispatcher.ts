import { EventEmitter, once } from "node:events";
import { LRUCache } from "lru-cache";
import { createOutboundClient, type OutboundClient } from "@/lib/outbound/client";
import type { Services } from "@/lib/runtime/services";
import { makeAttempt, type Result } from "./attempt";
import { Capacity } from "./capacity";
import { type Claim, claimDeliveries, LEASE_SECONDS, renewLeases } from "./claim";
import { Lanes } from "./lanes";
import { Recorder } from "./recorder";
import { reportAttempt, reportTrouble } from "./report";
import { loadTargets, type Target } from "./target";

const MAX_CACHED_TARGETS = 20_000;
// How long a stop waits for a database that is away, once the last request has had its time.
const STOP_PATIENCE_MS = 10_000;

/** The loop at the heart of a worker: claim what there is room for, send it, hand the results to the recorder. */
export class Dispatcher {
  readonly totals = { claimed: 0, succeeded: 0, failed: 0 };
  private readonly lanes = new Lanes();
  private readonly capacity = new Capacity();
  private readonly targets = new LRUCache<string, Target>({ max: MAX_CACHED_TARGETS });
  private readonly events = new EventEmitter();
  private readonly client: OutboundClient;
  private readonly recorder: Recorder;
  private readonly renewals: NodeJS.Timeout;
  private isClaiming = false;
  private stopped: Promise<void> | undefined;

  constructor(private readonly services: Services) {
    this.client = createOutboundClient({ allowNetworks: services.config.allowNetworks, proxyEnv: process.env });
    this.recorder = new Recorder(services, (results) => this.onRecorded(results));
    this.renewals = setInterval(() => void this.renew(), (LEASE_SECONDS * 1000) / 3);
  }

  get isIdle(): boolean {
    return !this.isClaiming && this.capacity.isEmpty;
  }

  wake(endpointIds: Iterable<string>, urgency: "fresh" | "backlog"): void {
    for (const id of endpointIds) this.lanes.wake(id, urgency);
    this.claimSoon();
  }

  /** Resolves when nothing is claimed or being claimed, or when the signal aborts. */
  async untilIdle(signal?: AbortSignal): Promise<void> {
    if (!this.isIdle) await once(this.events, "idle", { signal }).catch(() => {});
  }

  /** Claims no more, and finishes what is in flight. */
  stop(): Promise<void> {
    this.stopped ??= this.finish();
    return this.stopped;
  }

  private async finish(): Promise<void> {
    const timeouts = this.capacity.claims.map(({ endpointId }) => this.targets.peek(endpointId)?.timeoutMs ?? 0);
    this.recorder.giveUpAfter(Math.max(0, ...timeouts) + STOP_PATIENCE_MS);
    await this.untilIdle();
    clearInterval(this.renewals);
    await this.client.close();
  }

  private claimSoon(): void {
    if (this.isClaiming || this.stopped || !this.lanes.hasCandidates) return;
    this.isClaiming = true;
    // After the answers that were read in the same turn of the event loop have made room.
    setImmediate(async () => {
      while (!this.stopped) {
        const wanted = this.lanes.plan(this.capacity.room());
        if (wanted.size === 0) break;
        await this.claimAndSend(wanted);
      }
      this.isClaiming = false;
      if (this.isIdle) this.events.emit("idle");
    });
  }

  private async claimAndSend(wanted: Map<string, number>): Promise<void> {
    let claims: Claim[] = [];
    try {
      claims = await claimDeliveries(this.services.pool, wanted, this.capacity.byteBudget);
      const outdated = new Set(claims.filter((claim) => !this.targetOf(claim)).map(({ endpointId }) => endpointId));
      if (outdated.size > 0) {
        for (const target of await loadTargets(this.services, [...outdated]))
          this.targets.set(target.endpointId, target);
      }
    } catch (error) {
      // Polling brings these endpoints up again.
      reportTrouble(this.services, error, "Deliveries could not be claimed");
    }

    const got = new Map<string, number>();
    const sendable = claims.flatMap((claim) => {
      const target = this.targetOf(claim);
      // With no target, the lease is left to lapse: that paces the next try.
      if (!target) return [];
      got.set(claim.endpointId, (got.get(claim.endpointId) ?? 0) + 1);
      return { claim, target };
    });
    for (const [endpointId, count] of wanted) this.lanes.claimed(endpointId, count, got.get(endpointId) ?? 0);
    for (const { claim, target } of sendable) void this.send(claim, target);
  }

  private targetOf({ endpointId, revision }: Claim): Target | undefined {
    const target = this.targets.get(endpointId);
    return target && target.revision >= revision ? target : undefined;
  }

  private async send(claim: Claim, target: Target): Promise<void> {
    this.totals.claimed++;
    this.capacity.started(claim);
    const result = await makeAttempt(this.services, this.client, claim, target);
    const succeeded = result.step.name === "succeed";
    if (result.attempt) this.totals[succeeded ? "succeeded" : "failed"]++;
    reportAttempt(this.services, result);
    this.capacity.answered(claim);
    this.lanes.answered(claim.endpointId, succeeded);
    this.recorder.add(result);
    this.claimSoon();
  }

  private onRecorded(results: Result[]): void {
    for (const { claim, step } of results) {
      const freedBytes = this.capacity.recorded(claim);
      const failed = step.name !== "succeed";
      if (failed) this.lanes.settled(claim.endpointId);
      // Each of these may have made a row claimable that was not before.
      if (failed || freedBytes || claim.limited) this.lanes.wake(claim.endpointId, "fresh");
    }
    this.claimSoon();
    if (this.isIdle) this.events.emit("idle");
  }

  private async renew(): Promise<void> {
    if (this.capacity.isEmpty) return;
    await renewLeases(this.services.pool, this.capacity.claims).catch((error) =>
      reportTrouble(this.services, error, "Leases could not be renewed"),
    );
  }
}
