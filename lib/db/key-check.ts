import type pg from "pg";
import type { Cipher } from "./cipher";
import { OperatorError } from "./operator-error";

type Queryable = Pick<pg.Pool, "query">;

/** The row of `instance_setting` that holds a value which only the right key decrypts. */
const SETTING = "key_check";

/** The first key to open a database becomes its key. */
export async function claimOrCheckKey(database: Queryable, cipher: Cipher): Promise<void> {
  if (await checkKey(database, cipher)) return;
  await database.query("INSERT INTO instance_setting (name, value) VALUES ($1, $2) ON CONFLICT DO NOTHING", [
    SETTING,
    cipher.encrypt(SETTING),
  ]);
  await checkKey(database, cipher);
}

export async function keyIsClaimed(database: Queryable): Promise<boolean> {
  return (await readCheck(database)) !== undefined;
}

/** Throws for the wrong key. Returns false when the database has none yet. */
export async function checkKey(database: Queryable, cipher: Cipher): Promise<boolean> {
  const sealed = await readCheck(database);
  if (sealed === undefined) return false;
  try {
    cipher.decrypt(sealed);
    return true;
  } catch {
    throw new OperatorError(
      "HOOKYARD_SECRET_KEY is not the key that this data was encrypted with.",
      "Set it to that key; a generated one is in the file secret-key of the data directory that it was made for. To move to a new key, run `hookyard change-key`.",
    );
  }
}

export async function replaceKeyCheck(database: Queryable, cipher: Cipher): Promise<void> {
  await database.query("UPDATE instance_setting SET value = $2 WHERE name = $1", [SETTING, cipher.encrypt(SETTING)]);
}

async function readCheck(database: Queryable): Promise<string | undefined> {
  const table = await database.query("SELECT 1 WHERE to_regclass('instance_setting') IS NOT NULL");
  if (table.rowCount === 0) return undefined;
  const check = await database.query<{ value: string }>("SELECT value FROM instance_setting WHERE name = $1", [
    SETTING,
  ]);
  return check.rows[0]?.value;
}
