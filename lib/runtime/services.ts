import type pg from "pg";
import { type Cipher, createCipher, deriveKey } from "@/lib/db/cipher";
import { createPool } from "@/lib/db/pool";
import { createPrisma, type PrismaClient } from "@/lib/db/prisma";
import type { Config } from "./config";
import { createLog, type Log } from "./log";
import { createMetrics, type Metrics } from "./metrics";

/** What a process makes once and hands to everything else. */
export type Services = {
  config: Config;
  log: Log;
  metrics: Metrics;
  pool: pg.Pool;
  prisma: PrismaClient;
  cipher: Cipher;
  cookieSecret: string;
  databaseUrl: string;
};

/** Connects to nothing yet: the pool does at its first query. */
export function createServices(
  config: Config & { databaseUrl: string; secretKey: string },
  log: Log = createLog(config),
): Services {
  const pool = createPool(config.databaseUrl, log, { size: config.poolSize });
  return {
    config,
    log,
    metrics: createMetrics(),
    pool,
    prisma: createPrisma(pool),
    cipher: createCipher(config.secretKey),
    cookieSecret: deriveKey(config.secretKey, "cookies").toString("base64url"),
    databaseUrl: config.databaseUrl,
  };
}

export async function closeServices({ prisma, pool }: Services): Promise<void> {
  await prisma.$disconnect();
  await pool.end();
}
