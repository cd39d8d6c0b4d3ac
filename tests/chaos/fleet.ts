import type { Defer } from "../support/cleanup";
import { type Launched, launch } from "../support/process";
import { BIN, type Product, startProduct } from "../support/product";
import type { Ledger } from "./ledger";

export type Node = { name: string; killAndRestart(): Promise<void> };
export type Fleet = { nodes: Node[]; serverUrls: string[]; firstServer: Product; errors(): string[] };

/** Two `hookyard start` and one `hookyard worker`, which share nothing but the database. */
export async function startFleet(databaseUrl: string, cwd: string, ledger: Ledger, defer: Defer): Promise<Fleet> {
  const everStarted: Launched[] = [];

  function supervise(name: string, first: Launched, start: () => Promise<Launched>): Node {
    let current = first;
    let killed: Launched | undefined;
    function watch(process: Launched): void {
      everStarted.push(process);
      void process.exited.then(({ code }) => {
        if (process !== killed) ledger.problem(`${name} ended by itself (${code}): ${process.logs().slice(-1000)}`);
      });
    }
    function kill(): Promise<unknown> {
      killed = current;
      return current.kill();
    }
    watch(first);
    defer(kill);
    return {
      name,
      async killAndRestart() {
        await kill();
        current = await start();
        watch(current);
      },
    };
  }

  async function addServer(name: string) {
    const server = await startProduct({ cwd, env: { DATABASE_URL: databaseUrl, HOOKYARD_LOG_FORMAT: "json" } });
    return { server, node: supervise(name, server, () => startProduct({ cwd, env: server.env })) };
  }

  // Together on an empty database, as a first deployment starts them.
  const [one, two] = await Promise.all([addServer("server 1"), addServer("server 2")]);

  async function startWorker(): Promise<Launched> {
    const worker = launch(process.execPath, [BIN, "worker"], { cwd, env: one.server.env });
    await worker.waitForLog(/The worker is ready/);
    return worker;
  }

  return {
    nodes: [one.node, two.node, supervise("the worker", await startWorker(), startWorker)],
    serverUrls: [one.server.url, two.server.url],
    firstServer: one.server,
    errors: () => everStarted.flatMap(({ logs }) => logs().match(/^.*"level":"error".*$/gm) ?? []),
  };
}
