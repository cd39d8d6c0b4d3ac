import type { Progress, Summary } from "@/lib/db/backup/archive";

/** Shows progress on stderr: one line that rewrites itself on a terminal, and a line now and then in a log. */
export function createProgress(): { show(progress: Progress): void; clear(): void } {
  const { isTTY } = process.stderr;
  const clearLine = isTTY ? "\r\x1b[K" : "";
  let shownAt = 0;
  return {
    show({ table, tablesDone, tables, bytes }) {
      if (Date.now() - shownAt < (isTTY ? 100 : 2000)) return;
      shownAt = Date.now();
      const line = `Table ${tablesDone + 1} of ${tables} (${table}), ${(bytes / 1e6).toFixed(1)} MB so far`;
      process.stderr.write(isTTY ? clearLine + line : `${line}\n`);
    },
    clear: () => void process.stderr.write(clearLine),
  };
}

export function describeRows({ rows }: Summary): string {
  const total = Object.values(rows).reduce((sum, count) => sum + count, 0);
  return `${total.toLocaleString("en")} rows in ${Object.keys(rows).length} tables`;
}
