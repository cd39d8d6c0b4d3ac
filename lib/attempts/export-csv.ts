import type { Scope } from "@/lib/http/scope";
import { listAttempts, logConditions } from "./list";
import type { AttemptOut, LogQuery } from "./schemas";

export const MAX_EXPORT_ROWS = 100_000;
const PAGE_ROWS = 1000;

const COLUMNS: Record<string, (attempt: AttemptOut) => string | number> = {
  time: (attempt) => attempt.timestamp,
  status: (attempt) => attempt.statusText,
  response_code: (attempt) => attempt.responseStatusCode,
  duration_ms: (attempt) => attempt.responseDurationMs,
  event_type: (attempt) => attempt.eventType,
  url: (attempt) => attempt.url,
  attempt: (attempt) => attempt.attemptNumber,
  trigger: (attempt) => (attempt.triggerType === 0 ? "scheduled" : "manual"),
  failure_cause: (attempt) => attempt.failure?.cause ?? "",
  failure_detail: (attempt) => attempt.failure?.detail ?? "",
  response: (attempt) => attempt.response.slice(0, 500),
  attempt_id: (attempt) => attempt.id,
  message_id: (attempt) => attempt.msgId,
  endpoint_id: (attempt) => attempt.endpointId,
  application_id: (attempt) => attempt.appId,
};

/** A spreadsheet runs a cell that starts like a formula, even in quotes. An apostrophe makes it text. */
function cell(value: string | number): string {
  if (typeof value === "number") return String(value);
  const text = /^(\s*[=+\-@＝＋－＠]|[\t\r\n])/.test(value) ? `'${value}` : value;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** Streams the log as filtered, a page at a time. */
export async function exportAttempts(scope: Scope, query: LogQuery): Promise<Response> {
  const where = await logConditions(scope, query);
  let iterator = query.iterator;
  let rows = 0;
  const stream = new ReadableStream<Uint8Array>({
    // The byte-order mark is how Excel knows that it is UTF-8.
    start: (output) => output.enqueue(Buffer.from(`\uFEFF${Object.keys(COLUMNS).join(",")}\r\n`)),
    async pull(output) {
      const page = await listAttempts(scope, where, {
        ...query,
        iterator,
        limit: PAGE_ROWS,
        with_content: true,
        with_msg: false,
      });
      const lines = page.data.map(
        (attempt) =>
          `${Object.values(COLUMNS)
            .map((read) => cell(read(attempt)))
            .join(",")}\r\n`,
      );
      output.enqueue(Buffer.from(lines.join("")));
      iterator = page.iterator ?? undefined;
      rows += lines.length;
      if (page.done || rows >= MAX_EXPORT_ROWS) output.close();
    },
  });
  return new Response(stream, {
    headers: {
      "content-type": "text/csv; charset=utf-8",
      "content-disposition": 'attachment; filename="attempts.csv"',
      "cache-control": "no-store",
    },
  });
}
