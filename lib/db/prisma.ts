import { PrismaPg } from "@prisma/adapter-pg";
import type pg from "pg";
import { type Prisma, PrismaClient } from "./generated/client";

export type { PrismaClient };
export type Transaction = Prisma.TransactionClient;

export function createPrisma(pool: pg.Pool): PrismaClient {
  return new PrismaClient({
    adapter: new PrismaPg(pool),
    errorFormat: "minimal",
    // Prisma's defaults (2 s and 5 s) give up before the pool's own timeouts do.
    transactionOptions: { maxWait: 6_000, timeout: 30_000 },
  });
}
