import { describe, it } from "vitest";
import { findTool } from "../support/system-postgres";
import { runChaos } from "./run-chaos";

const hasTools = Boolean(process.env.HOOKYARD_TEST_REQUIRE_TOOLS || (findTool("pgbouncer") && findTool("initdb")));
const SHORT = { seed: 1, messages: 1_500, kills: 3 };

// Together, because most of a run is the wait for the leases of killed processes to lapse.
describe.concurrent("a short chaos run", { timeout: 420_000 }, () => {
  it("loses nothing to kill -9 and a crash of PostgreSQL", async ({ expect }) => {
    const report = await runChaos({ ...SHORT, faults: true });
    expect(report).toMatchObject({ problems: [], accepted: 1_500, lost: 0 });
    expect(report.faults).toHaveLength(4);
    // The faults were felt.
    expect(report.resent).toBeGreaterThan(0);
  });

  it("sends nothing twice without faults", async ({ expect }) => {
    const report = await runChaos({ ...SHORT, faults: false });
    expect(report).toMatchObject({ problems: [], errors: [], accepted: 1_500, lost: 0, duplicates: 0 });
    expect(report.requests).toBeGreaterThan(1_500);
  });

  it.runIf(hasTools)("loses nothing through PgBouncer and across a failover", async ({ expect }) => {
    const report = await runChaos({ ...SHORT, kills: 0, faults: true, pgbouncer: true, failover: true });
    expect(report).toMatchObject({ problems: [], accepted: 1_500, lost: 0 });
    expect(report.resent).toBeGreaterThan(0);
  });
});
