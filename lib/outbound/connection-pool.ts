import { Client, type Dispatcher } from "undici";
import type { Connector, Destination, Progress } from "./connector";
import type { Stage } from "./explain-error";
import type { ProxyRules } from "./proxy-rules";

// Bounds sockets and memory when deliveries go to many thousands of origins.
const MAX_IDLE_CONNECTIONS = 1024;

const CLIENT_OPTIONS: Client.Options = {
  // An attempt has one deadline, so undici's own are off.
  headersTimeout: 0,
  bodyTimeout: 0,
  // Just under the 5 s after which Node.js and Apache close an idle connection.
  keepAliveTimeout: 4_000,
  keepAliveMaxTimeout: 60_000,
};

/** One socket to one origin, carrying one request at a time. */
export class Connection implements Progress {
  stage: Stage = "dns";
  /** Whether this socket has carried an answer before, and so may have been closed as idle. */
  isReused = false;
  readonly client: Client;
  readonly #dialling = new AbortController();

  constructor(
    readonly key: string,
    readonly destination: Destination,
    connect: Connector,
  ) {
    this.client = new Client(destination.url.origin, {
      ...CLIENT_OPTIONS,
      connect: (_, done) => {
        this.isReused = false;
        connect(destination, this).then(
          (socket) => done(null, socket),
          (error) => done(error, null),
        );
      },
    });
  }

  get signal(): AbortSignal {
    return this.#dialling.signal;
  }

  post(url: URL, headers: Record<string, string>, body: Buffer, handler: Dispatcher.DispatchHandler): void {
    const options = { method: "POST", path: url.pathname + url.search, headers, body };
    const { proxy } = this.destination;
    // Proxies seldom tunnel to port 80. They take plain HTTP with the whole URL in the request line.
    if (proxy && url.protocol === "http:") {
      options.path = url.origin + options.path;
      options.headers = { ...headers, ...proxy.headers };
    }
    this.client.dispatch(options, handler);
  }

  destroy(): Promise<void> {
    if (this.stage !== "open") this.#dialling.abort();
    return this.client.destroy();
  }
}

/**
 * Hands out connections without limit or queue: the worker bounds concurrency, and an attempt's clock must never run
 * in a queue of ours. Unlike undici's Pool it tells which socket a request has, for the deadline and the resend.
 */
export class ConnectionPool {
  readonly #all = new Set<Connection>();
  // Origins in the order that they fell idle; within one, the most recently used connection is last.
  readonly #idle = new Map<string, Connection[]>();
  #idleCount = 0;

  constructor(
    private readonly connect: Connector,
    private readonly proxyFor: ProxyRules,
  ) {}

  take(url: URL, requireHttps: boolean): Connection {
    // A plain connection opened for a lenient project must not serve a strict one.
    const key = requireHttps && url.protocol === "http:" ? `strict ${url.host}` : url.origin;
    const idle = this.#idle.get(key);
    const connection = idle?.pop();
    if (!idle || !connection) return this.#open(key, { url, requireHttps, proxy: this.proxyFor(url) });
    this.#leftIdle(key, idle);
    return connection;
  }

  /** Discards a connection and opens a new one to the same place. */
  replace(connection: Connection): Connection {
    this.discard(connection);
    return this.#open(connection.key, connection.destination);
  }

  release(connection: Connection): void {
    connection.isReused = true;
    const idle = this.#idle.get(connection.key);
    if (idle) idle.push(connection);
    else this.#idle.set(connection.key, [connection]);
    if (++this.#idleCount <= MAX_IDLE_CONNECTIONS) return;
    const oldest = this.#idle.values().next().value?.[0];
    if (oldest) this.#discardIfIdle(oldest);
  }

  discard(connection: Connection): void {
    if (this.#all.delete(connection)) void connection.destroy();
  }

  async close(): Promise<void> {
    const closing = [...this.#all].map((connection) => connection.destroy());
    this.#all.clear();
    this.#idle.clear();
    this.#idleCount = 0;
    await Promise.all(closing);
  }

  #open(key: string, destination: Destination): Connection {
    const connection = new Connection(key, destination, this.connect);
    connection.client.on("disconnect", () => this.#discardIfIdle(connection));
    this.#all.add(connection);
    return connection;
  }

  #discardIfIdle(connection: Connection): void {
    const idle = this.#idle.get(connection.key) ?? [];
    const index = idle.indexOf(connection);
    if (index === -1) return;
    idle.splice(index, 1);
    this.#leftIdle(connection.key, idle);
    this.discard(connection);
  }

  #leftIdle(key: string, remaining: Connection[]): void {
    this.#idleCount--;
    if (remaining.length === 0) this.#idle.delete(key);
  }
}
