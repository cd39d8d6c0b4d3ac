import type { Dispatcher } from "undici";
import type { Connection, ConnectionPool } from "./connection-pool";
import { decompress, isCompressed } from "./decompress";
import { explainError, explainTimeout, isClosedByPeer } from "./explain-error";
import { explainStatus } from "./explain-status";
import { inTurns } from "./in-turns";
import { type Failure, MAX_RESPONSE_BYTES, type Outcome } from "./outcome";
import { retryAfterSeconds } from "./retry-after";

export type OutboundRequest = {
  /** Credentials in it are ignored: send them as an `authorization` header. */
  url: string;
  headers: Record<string, string>;
  body: Buffer;
  /** For everything from the DNS look-up to the answer's last byte. */
  timeoutMs: number;
  /** The project's setting. When true, plain HTTP goes only to the allowed networks. */
  requireHttps?: boolean;
};

// An idle connection's closing shows within a round trip. A later close is the receiver failing at its work.
const IDLE_CLOSE_WINDOW_MS = 2_000;
const NO_BODY = Buffer.alloc(0);

/** One request and its answer, as an undici handler: no stream, no signal, and one timer. */
export class Exchange implements Dispatcher.DispatchHandler {
  readonly #startedAt = performance.now();
  #url: URL | undefined;
  #deadline: NodeJS.Timeout | undefined;
  /** Undefined once the outcome is settled. */
  #connection: Connection | undefined;
  #answerBegan = false;
  #statusCode = 0;
  #headers: Record<string, string> = {};
  readonly #chunks: Buffer[] = [];
  #size = 0;

  constructor(
    private readonly pool: ConnectionPool,
    private readonly request: OutboundRequest,
    private readonly resolve: (outcome: Outcome) => void,
  ) {}

  start(): void {
    const { url, requireHttps = false, timeoutMs } = this.request;
    try {
      this.#url = new URL(url);
      this.#connection = this.pool.take(this.#url, requireHttps);
    } catch {
      this.#settle({ cause: "request", detail: "The URL is not a valid HTTP address. Correct it." }, false);
      return;
    }
    this.#deadline = setTimeout(() => inTurns(() => this.#onDeadline()), timeoutMs);
    this.#post();
  }

  // undici takes a handler for its current interface by this method's presence.
  onRequestStart(): void {}

  onResponseStarted(): void {
    this.#answerBegan = true;
  }

  onResponseStart(_: unknown, statusCode: number, headers: Record<string, string | string[] | undefined>): void {
    if (statusCode < 200) return;
    this.#statusCode = statusCode;
    for (const name in headers) {
      const value = headers[name];
      if (typeof value !== "string") headers[name] = value?.join(", ") ?? "";
    }
    // The parser reads headers as Latin-1 and refuses NUL, so these are storable as they are.
    this.#headers = headers as Record<string, string>;
  }

  onResponseData(_: unknown, chunk: Buffer): void {
    if (!this.#connection) return;
    this.#chunks.push(chunk);
    this.#size += chunk.length;
    if (this.#size > MAX_RESPONSE_BYTES) this.#cutOff(null);
  }

  onResponseEnd(): void {
    if (!this.#connection) return;
    this.pool.release(this.#connection);
    this.#settle(null, false);
  }

  onResponseError(_: unknown, error: Error): void {
    const connection = this.#connection;
    if (!connection) return;
    const wasClosedAsIdle =
      connection.isReused &&
      !this.#answerBegan &&
      isClosedByPeer(error) &&
      performance.now() - this.#startedAt < IDLE_CLOSE_WINDOW_MS;
    if (wasClosedAsIdle) {
      this.#connection = this.pool.replace(connection);
      this.#post();
    } else {
      this.#cutOff(explainError(error, connection.destination.url));
    }
  }

  #post(): void {
    if (this.#url) this.#connection?.post(this.#url, this.request.headers, this.request.body, this);
  }

  #onDeadline(): void {
    if (!this.#connection) return;
    const { stage, destination } = this.#connection;
    this.#cutOff(explainTimeout(stage, destination.url, this.request.timeoutMs));
  }

  /** Drops the connection. Once a status has come, it decides the outcome, whatever became of the body. */
  #cutOff(failure: Failure | null): void {
    const connection = this.#connection;
    this.#settle(failure, this.#statusCode !== 0);
    if (connection) this.pool.discard(connection);
  }

  #settle(failureWithoutAnswer: Failure | null, truncated: boolean): void {
    clearTimeout(this.#deadline);
    this.#connection = undefined;
    const statusCode = this.#statusCode;
    const headers = this.#headers;
    const outcome: Outcome = {
      statusCode,
      headers,
      // A copy: a chunk is a view that would keep the socket's whole read buffer alive.
      body: this.#size === 0 ? NO_BODY : Buffer.concat(this.#chunks, Math.min(this.#size, MAX_RESPONSE_BYTES)),
      truncated,
      durationMs: Math.round(performance.now() - this.#startedAt),
      retryAfterSeconds: retryAfterSeconds(statusCode, headers),
      failure: statusCode === 0 ? failureWithoutAnswer : explainStatus(statusCode, headers, this.request.url),
    };
    if (isCompressed(outcome)) void decompress(outcome).then(this.resolve);
    else this.resolve(outcome);
  }
}
