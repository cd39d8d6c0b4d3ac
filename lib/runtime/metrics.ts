import { Counter, Histogram, Registry } from "prom-client";
import { FAILURE_CAUSES, type FailureCause } from "@/lib/outbound/outcome";

type AttemptOutcome = "success" | FailureCause;

export type Metrics = {
  registry: Registry;
  accepted(count: number): void;
  attempted(outcome: AttemptOutcome, durationMs: number): void;
};

// From a receiver on the same network to the longest timeout that an endpoint may have.
const DURATION_BUCKETS_SECONDS = [0.005, 0.025, 0.1, 0.25, 0.5, 1, 2.5, 5, 15, 60];

export function createMetrics(): Metrics {
  const registry = new Registry();
  const registers = [registry];
  const accepted = new Counter({ name: "hookyard_messages_accepted_total", help: "Messages committed.", registers });
  const attempts = new Counter({
    name: "hookyard_attempts_total",
    help: "Attempts, by success or cause of failure.",
    labelNames: ["outcome"],
    registers,
  });
  const duration = new Histogram({
    name: "hookyard_attempt_duration_seconds",
    help: "Time from the start of an attempt to its outcome.",
    buckets: DURATION_BUCKETS_SECONDS,
    registers,
  });
  // A series that first appears at 1 shows no increase, so an alert would miss the first failures.
  for (const outcome of ["success", ...FAILURE_CAUSES]) attempts.inc({ outcome }, 0);
  return {
    registry,
    accepted: (count) => accepted.inc(count),
    attempted(outcome, durationMs) {
      attempts.inc({ outcome });
      duration.observe(durationMs / 1000);
    },
  };
}
