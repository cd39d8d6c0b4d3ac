// An endpoint earns concurrency by answering, so one that hangs ties up only a few sockets.
const FIRST_WINDOW = { quiet: 16, busy: 4 };
const BUSY_REQUESTS = 256;
export const MAX_WINDOW = 64;
// Fewer rows than this from one endpoint, and the look-ups cost more than the rows.
const MIN_SHARE = 8;

interface Lane {
  id: string;
  inFlight: number;
  earned: number;
  /** Failures that are not recorded yet. They may hold or disable the endpoint, so it waits for them. */
  unsettled: number;
  mayHaveWork: boolean;
}

/**
 * Decides whose turn it is, with a lane for each endpoint. Lanes with a backlog take turns, and one that just got
 * work goes before them. It only plans claims: limits that span workers are the database's.
 */
export class Lanes {
  private readonly lanes = new Map<string, Lane>();
  private readonly fresh = new Set<Lane>();
  private readonly rotation = new Set<Lane>();
  private inFlight = 0;

  get hasCandidates(): boolean {
    return this.fresh.size + this.rotation.size > 0;
  }

  wake(id: string, urgency: "fresh" | "backlog"): void {
    const lane = this.laneOf(id);
    const wasIdle = !lane.mayHaveWork;
    lane.mayHaveWork = true;
    if (lane.unsettled > 0 || lane.inFlight >= this.windowOf(lane) || this.fresh.has(lane)) return;
    (wasIdle && urgency === "fresh" ? this.fresh : this.rotation).add(lane);
  }

  /** How many rows to claim for which endpoints. Tell `claimed` what came of each. */
  plan(room: { fresh: number; backlog: number }): Map<string, number> {
    const wanted = new Map<string, number>();
    this.take(this.fresh, room.fresh, wanted);
    this.take(this.rotation, room.backlog, wanted);
    return wanted;
  }

  claimed(id: string, wanted: number, got: number): void {
    const lane = this.laneOf(id);
    lane.inFlight += got;
    this.inFlight += got;
    if (got === wanted) lane.mayHaveWork = true;
    this.review(lane);
  }

  answered(id: string, succeeded: boolean): void {
    const lane = this.laneOf(id);
    lane.inFlight--;
    this.inFlight--;
    lane.earned = succeeded ? Math.min(lane.earned + 1, MAX_WINDOW) : lane.earned >> 1;
    if (!succeeded) lane.unsettled++;
    this.review(lane);
  }

  /** A failure is recorded. */
  settled(id: string): void {
    const lane = this.laneOf(id);
    lane.unsettled--;
    this.review(lane);
  }

  private take(candidates: Set<Lane>, room: number, wanted: Map<string, number>): void {
    const share = Math.max(MIN_SHARE, Math.ceil(room / candidates.size));
    let left = room;
    for (const lane of candidates) {
      if (left <= 0) return;
      candidates.delete(lane);
      const count = Math.min(this.windowOf(lane) - lane.inFlight, share, left);
      if (count <= 0 || lane.unsettled > 0) continue;
      lane.mayHaveWork = false;
      wanted.set(lane.id, count);
      left -= count;
    }
  }

  private review(lane: Lane): void {
    if (lane.unsettled > 0) return;
    if (!lane.mayHaveWork) {
      if (lane.inFlight === 0) this.lanes.delete(lane.id);
      return;
    }
    // Waiting for half the window keeps claims large.
    if (lane.inFlight <= this.windowOf(lane) / 2 && !this.fresh.has(lane)) this.rotation.add(lane);
  }

  private windowOf(lane: Lane): number {
    return Math.min(MAX_WINDOW, lane.earned + FIRST_WINDOW[this.inFlight < BUSY_REQUESTS ? "quiet" : "busy"]);
  }

  private laneOf(id: string): Lane {
    let lane = this.lanes.get(id);
    if (lane === undefined) {
      lane = { id, inFlight: 0, earned: 0, unsettled: 0, mayHaveWork: false };
      this.lanes.set(id, lane);
    }
    return lane;
  }
}
