import { Prisma } from "./generated/client";

/** For a nullable JSON column: Prisma wants its own marker for SQL NULL. Undefined leaves the column alone. */
export function jsonColumn(value: object | null | undefined): Prisma.InputJsonValue | typeof Prisma.DbNull | undefined {
  return value === null ? Prisma.DbNull : (value as Prisma.InputJsonValue | undefined);
}
