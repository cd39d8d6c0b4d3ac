import type pg from "pg";

/** Runs `work` on one connection between `begin` and COMMIT. */
export async function inTransaction<T>(
  pool: pg.Pool,
  work: (client: pg.PoolClient) => Promise<T>,
  begin = "BEGIN",
): Promise<T> {
  const client = await pool.connect();
  try {
    await client.query(begin);
    const result = await work(client);
    await client.query("COMMIT");
    client.release();
    return result;
  } catch (error) {
    // Closing rolls back, and unlike ROLLBACK it cannot hang on a server that is gone.
    client.release(true);
    throw error;
  }
}
