import type { Services } from "@/lib/runtime/services";

// A page passes through memory several times over, and 250 payloads may be 250 MiB.
const MAX_PAGE_BYTES = 8 * 1024 * 1024;

const COUNT_FITTING = `
  SELECT greatest(1, count(*))::int AS count FROM (
    SELECT sum(coalesce((SELECT octet_length(payload) FROM message WHERE id = page.id), 0)) OVER (ORDER BY page.n) AS bytes
    FROM unnest($1::text[]) WITH ORDINALITY AS page(id, n)
  ) running WHERE bytes <= $2`;

/** How many of these messages, from the first, fit on a page with their payloads. At least one. */
export async function countFitting({ pool }: Services, messageIds: string[]): Promise<number> {
  return (await pool.query<{ count: number }>(COUNT_FITTING, [messageIds, MAX_PAGE_BYTES])).rows[0]?.count ?? 1;
}
