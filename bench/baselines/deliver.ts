import pg from "pg";
import { createSender } from "./send";
import type { Job, Task } from "./task";

type Waiting = { row: object; resolve(): void; reject(error: unknown): void };

/** The least that a log needs: what was sent and answered, found by message and by endpoint. */
const CREATE_LOG = `
  CREATE TABLE IF NOT EXISTS attempt (
    id bigserial PRIMARY KEY, message_id text COLLATE "C" NOT NULL, url text COLLATE "C" NOT NULL,
    status_code smallint NOT NULL, duration_ms int NOT NULL, request_headers json, response_headers json,
    response_body text, created_at timestamptz NOT NULL DEFAULT now()
  );
  CREATE INDEX IF NOT EXISTS attempt_by_message ON attempt (message_id);
  CREATE INDEX IF NOT EXISTS attempt_by_endpoint ON attempt (url, id)`;

const COLUMNS = "message_id, url, status_code, duration_ms, request_headers, response_headers, response_body";
const INSERT_ONE = `INSERT INTO attempt (${COLUMNS}) VALUES ($1, $2, $3, $4, $5, $6, $7)`;
const INSERT_MANY = `INSERT INTO attempt (${COLUMNS}) SELECT ${COLUMNS} FROM json_populate_recordset(NULL::attempt, $1)`;

/** A queue's job handler: sign, send, and commit an attempt row before the job counts as done. */
export async function createDeliver({ secret, databaseUrl, insertEach }: Task): Promise<(job: Job) => Promise<void>> {
  const pool = new pg.Pool({ connectionString: databaseUrl, max: 16 });
  await pool.query(CREATE_LOG);
  const send = createSender(secret);
  const insert = insertEach
    ? (row: object) => pool.query({ name: "one", text: INSERT_ONE, values: Object.values(row) })
    : shareInserts(pool);
  return async (job) => {
    const answer = await send(job);
    await insert({
      message_id: job.id,
      url: job.url,
      status_code: answer.statusCode,
      duration_ms: answer.durationMs,
      request_headers: answer.requestHeaders,
      response_headers: answer.headers,
      response_body: answer.body,
    });
    if (answer.statusCode >= 300) throw new Error(`The receiver answered ${answer.statusCode}.`);
  };
}

/** Rows that arrive while one insert runs go together in the next. */
function shareInserts(pool: pg.Pool): (row: object) => Promise<void> {
  const waiting: Waiting[] = [];
  let isWriting = false;

  async function write(): Promise<void> {
    isWriting = true;
    while (waiting.length > 0) {
      const batch = waiting.splice(0);
      try {
        await pool.query({ name: "many", text: INSERT_MANY, values: [JSON.stringify(batch.map(({ row }) => row))] });
        for (const { resolve } of batch) resolve();
      } catch (error) {
        for (const { reject } of batch) reject(error);
      }
    }
    isWriting = false;
  }

  return (row) =>
    new Promise((resolve, reject) => {
      waiting.push({ row, resolve, reject });
      if (!isWriting) void write();
    });
}
