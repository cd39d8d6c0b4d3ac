import type { Log } from "./log";

// npm passes on the Ctrl-C that the terminal has already sent us, so one key press arrives twice.
const ECHO_MS = 1_000;

/** Resolves when the process is asked to stop. Asking again stops it at once, which is as safe as a crash. */
export function stopSignal(log: Log): Promise<void> {
  let askedAt: number | undefined;
  // When the terminal or the log's reader is gone, the work in flight should still be finished.
  process.stdout.on("error", () => {});
  return new Promise((resolve) => {
    for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) {
      process.on(signal, () => {
        if (askedAt === undefined) {
          askedAt = Date.now();
          log.info("Stopping: finishing the work in flight. Press Ctrl-C again to stop at once.");
          resolve();
        } else if (signal === "SIGINT" && Date.now() - askedAt > ECHO_MS) {
          process.exit(130);
        }
      });
    }
  });
}
