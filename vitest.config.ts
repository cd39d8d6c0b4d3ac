import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

export default defineConfig(({ mode }) => ({
  resolve: { alias: { "@": import.meta.dirname } },
  test: {
    include: [mode === "record" ? "tests/**/*.record.ts" : "tests/**/*.test.ts"],
    // These install and build from nothing, which takes minutes and needs the npm registry.
    exclude: mode === "all" ? [] : ["tests/install/**"],
    globalSetup: "tests/support/global-setup.ts",
    // The default leaves a core free, which on two cores halves the speed.
    maxWorkers: Math.min(4, availableParallelism()),
    testTimeout: 120_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 20_000 } },
  },
}));
