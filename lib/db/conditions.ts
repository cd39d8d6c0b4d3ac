import { Prisma } from "./generated/client";

export type Condition = Prisma.Sql | false | undefined;

/** Joins the conditions that apply, for a statement that Prisma's own filters cannot express. */
export function allOf(conditions: Condition[]): Prisma.Sql {
  return Prisma.join([Prisma.sql`true`, ...conditions.filter((condition) => !!condition)], " AND ");
}

/** The end of a statement that reads one page by key. `column` is the caller's own text. */
export function keyPage(
  column: string,
  conditions: Condition[],
  {
    range,
    direction,
    take,
  }: { range: { gt?: string; gte?: string; lt?: string }; direction: "asc" | "desc"; take: number },
): Prisma.Sql {
  const key = Prisma.raw(column);
  const bounds = [
    range.gt !== undefined && Prisma.sql`${key} > ${range.gt}`,
    range.gte !== undefined && Prisma.sql`${key} >= ${range.gte}`,
    range.lt !== undefined && Prisma.sql`${key} < ${range.lt}`,
  ];
  return Prisma.sql`WHERE ${allOf([...conditions, ...bounds])} ORDER BY ${key} ${Prisma.raw(direction)} LIMIT ${take}`;
}
