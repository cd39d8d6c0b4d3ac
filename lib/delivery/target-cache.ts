import { LRUCache } from "lru-cache";
import type { Claim } from "@/lib/queue/lease";
import type { Services } from "@/lib/runtime/services";
import { reportTrouble } from "./report";
import { loadTargets, type Target } from "./target";

const MAX_CACHED_TARGETS = 20_000;

/** Keeps endpoints' settings for as long as claims come with their revision. */
export class TargetCache {
  private readonly targets = new LRUCache<string, Target>({ max: MAX_CACHED_TARGETS });

  constructor(private readonly services: Services) {}

  of({ endpointId, revision }: Claim): Target | undefined {
    const target = this.targets.get(endpointId);
    return target && target.revision >= revision ? target : undefined;
  }

  /** Gives each claim its target, and leaves out those whose target cannot be loaded. */
  async pair(claims: Claim[]): Promise<{ claim: Claim; target: Target }[]> {
    const outdated = new Set(claims.filter((claim) => !this.of(claim)).map(({ endpointId }) => endpointId));
    if (outdated.size > 0) await this.load([...outdated]);
    return claims.flatMap((claim) => {
      const target = this.of(claim);
      return target ? { claim, target } : [];
    });
  }

  private async load(endpointIds: string[]): Promise<void> {
    try {
      for (const target of await loadTargets(this.services, endpointIds)) {
        // Two loads may end out of order.
        if ((this.targets.peek(target.endpointId)?.revision ?? -1) < target.revision)
          this.targets.set(target.endpointId, target);
      }
    } catch (error) {
      reportTrouble(this.services, error, "Endpoints' settings could not be loaded");
    }
  }
}
