import { isUniqueViolation } from "@/lib/db/conflict";
import { perServices } from "@/lib/db/per-services";
import { isDatabaseUnavailable } from "@/lib/db/unavailable";
import type { Services } from "@/lib/runtime/services";
import { storeAndHandOver } from "./hand-over";
import type { Submission, Verdict } from "./store";

// A second commit overlaps the first one's wait for the disk. More would only make each one smaller.
const MAX_COMMITS = 2;
// Worth a commit at once. Were all requests in one, this process and the database would each wait for the other.
const ENOUGH_REQUESTS = 16;
const MAX_COMMIT_ROWS = 2000;
const MAX_COMMIT_BYTES = 4 * 1024 * 1024;

interface Waiting {
  submission: Submission;
  resolve(verdict: Verdict): void;
  reject(error: unknown): void;
}

/** Lets concurrent requests share a commit: whatever arrives while one is under way goes into the next. */
class Committer {
  private waiting: Waiting[] = [];
  private commits = 0;

  constructor(private readonly services: Services) {}

  submit(submission: Submission): Promise<Verdict> {
    return new Promise((resolve, reject) => {
      this.waiting.push({ submission, resolve, reject });
      if (this.waiting.length === 1) this.startSoon();
      else if (this.waiting.length >= ENOUGH_REQUESTS) void this.start();
    });
  }

  // After the requests that were read in the same turn of the event loop have joined.
  private startSoon(): void {
    setImmediate(() => void this.start());
  }

  private async start(): Promise<void> {
    if (this.commits === MAX_COMMITS || this.waiting.length === 0) return;
    this.commits++;
    const batch = this.takeBatch();
    if (this.waiting.length > 0) this.startSoon();
    await this.commit(batch);
    this.commits--;
    if (this.waiting.length >= ENOUGH_REQUESTS) void this.start();
    else this.startSoon();
  }

  private takeBatch(): Waiting[] {
    const batch: Waiting[] = [];
    const later: Waiting[] = [];
    const keys = new Set<string>();
    let rows = 0;
    let bytes = 0;
    for (const entry of this.waiting) {
      const { idempotencyHash, messages } = entry.submission;
      // Twins go in turn, so that the later ones find the first one's answer.
      if (rows >= MAX_COMMIT_ROWS || bytes >= MAX_COMMIT_BYTES || (idempotencyHash && keys.has(idempotencyHash))) {
        later.push(entry);
        continue;
      }
      batch.push(entry);
      if (idempotencyHash) keys.add(idempotencyHash);
      for (const { endpointIds, draft } of messages) {
        rows += 1 + endpointIds.length;
        bytes += draft.payload.bytes.length;
      }
    }
    this.waiting = later;
    return batch;
  }

  private async commit(batch: Waiting[]): Promise<void> {
    const submissions = batch.map(({ submission }) => submission);
    try {
      const verdicts = await storeAndHandOver(this.services, submissions);
      for (const [index, { resolve }] of batch.entries()) resolve(verdicts[index] ?? "stored");
    } catch (error) {
      if (isDatabaseUnavailable(error)) {
        // Those behind would each wait out the same timeout.
        for (const { reject } of [...batch, ...this.waiting.splice(0)]) reject(error);
      } else if (batch.length > 1) {
        // Halved until the one at fault is alone, so that it never fails its neighbours.
        await this.commit(batch.slice(0, batch.length >> 1));
        await this.commit(batch.slice(batch.length >> 1));
      } else if (isUniqueViolation(error)) {
        batch[0]?.resolve("duplicate");
      } else {
        batch[0]?.reject(error);
      }
    }
  }
}

const committerOf = perServices((services) => new Committer(services));

export function commitSubmission(services: Services, submission: Submission): Promise<Verdict> {
  return committerOf(services).submit(submission);
}
