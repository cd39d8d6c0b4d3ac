// npm passes on the Ctrl-C that the terminal has already sent us, so one key press arrives twice.
const ECHO_MS = 1_000;
const STARTED_BY_NPM = /^["']?hookyard\b|scripts\/start\.js/;
const FIRST_PARENT = process.ppid;

/** Resolves when the process is asked to stop. Asking again stops it at once, which is as safe as a crash. */
export function stopSignal(log: { info(message: string): void }): Promise<void> {
  // When the terminal or the log's reader is gone, the work in flight should still be finished.
  process.stdout.on("error", () => {});
  return new Promise((resolve) => {
    let askedAt: number | undefined;
    const ask = (signal?: NodeJS.Signals) => {
      if (askedAt === undefined) {
        askedAt = Date.now();
        log.info("Stopping: finishing the work in flight. Press Ctrl-C again to stop at once.");
        resolve();
      } else if (signal === "SIGINT" && Date.now() - askedAt > ECHO_MS) {
        process.exit(130);
      }
    };
    for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) process.on(signal, ask);
    whenNpmIsGone(ask);
  });
}

/** A signal to `npx` ends the shell between it and us, and never arrives here. Nor does `kill -9` of npm. */
function whenNpmIsGone(then: () => void): void {
  if (!STARTED_BY_NPM.test(process.env.npm_lifecycle_script ?? "")) return;
  setInterval(() => process.ppid !== FIRST_PARENT && then(), 200).unref();
}
