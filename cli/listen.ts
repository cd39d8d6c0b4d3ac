import { Command } from "commander";
import { OperatorError } from "@/lib/db/operator-error";
import { stopSignal } from "@/lib/runtime/stop-signal";
import type { Hookyard } from "@/sdk/src/client";
import type { Endpoint } from "@/sdk/src/models";
import type { Page } from "@/sdk/src/paging";
import { path } from "@/sdk/src/transport";
import { forward } from "./listen/forward";
import { type InboxRequest, watchInbox } from "./listen/watch-inbox";
import { type Connection, connect, requireHttpUrl, withConnectionOptions } from "./support/connect";
import { printResult } from "./support/output";

type Options = Connection & {
  forwardTo: string;
  app: string;
  eventType?: string[];
  format?: string;
  secret?: string;
  endpoint?: string;
};

// An inbox keeps 100 requests. At this pace a burst waits in the queue, where none is lost, even if a poll is late.
const REQUESTS_PER_SECOND = 40;

export const listenCommand = withConnectionOptions(new Command("listen"))
  .description("forward real, signed deliveries to a receiver on this machine")
  .requiredOption("--forward-to <url>", "your receiver, such as http://localhost:4000/hook")
  .option("-a, --app <id>", "the application's id or uid", "default")
  .option(
    "-t, --event-type <name>",
    "a name or pattern; may be repeated (default: all)",
    (name, names: string[] = []) => [...names, name],
  )
  .option("--format <name>", "the format to sign in (default: the project's)")
  .option("-s, --secret <secret>", "the secret to sign with (default: WEBHOOK_SECRET, else a new one)")
  .option("--endpoint <id>", "use this existing inbox, and keep it afterwards")
  .action(async (options: Options, command: Command) => {
    const target = requireHttpUrl(options.forwardTo, "--forward-to");
    const client = connect(options);
    const stop = new AbortController();
    void stopSignal({ info: console.error }).then(() => stop.abort());

    const inbox = await openInbox(client, options);
    try {
      await forwardAll(client, inbox, { target, signal: stop.signal, isNew: !options.endpoint }, command);
    } finally {
      if (!options.endpoint) {
        await client.endpoints.delete(inbox.appId, inbox.id).catch((error: Error) => {
          console.error(`The inbox ${inbox.id} could not be deleted: ${error.message}`);
        });
      }
    }
  });

async function openInbox(
  client: Hookyard,
  { app, endpoint, eventType: eventTypes, format, secret }: Options,
): Promise<Endpoint> {
  if (!endpoint) {
    const settings = {
      eventTypes,
      format,
      secret: secret ?? (process.env.WEBHOOK_SECRET || undefined),
      throttleRate: REQUESTS_PER_SECOND,
    };
    return client.endpoints.create(app, { inbox: true, description: "hookyard listen", ...settings });
  }
  if (eventTypes || format || secret) {
    throw new OperatorError(
      "An existing inbox has its own event types, format and secret.",
      "Change them on the endpoint, or leave out --endpoint.",
    );
  }
  return client.endpoints.get(app, endpoint);
}

async function forwardAll(
  client: Hookyard,
  inbox: Endpoint,
  { target, signal, isNew }: { target: URL; signal: AbortSignal; isNew: boolean },
  command: Command,
): Promise<void> {
  const { id, appId, format } = inbox;
  const route = path`/app/${appId}/endpoint/${id}/inbox`;
  const earlier = isNew ? undefined : await client.request<Page<InboxRequest>>("GET", route, { query: { limit: 1 } });
  const secret = await client.endpoints.getSecret(appId, id);
  printResult(
    command,
    { endpointId: id, format, secret, forwardTo: target.href },
    `Ready: forwarding to ${target.href} in the format ${format}. Ctrl-C stops.\nSecret: ${secret}`,
  );

  // One at a time and in order, while polling goes on: a slow receiver must not let the inbox overflow.
  let forwarding = Promise.resolve();
  const onRequest = (request: InboxRequest): void => {
    forwarding = forwarding.then(async () => {
      if (signal.aborted) return;
      const result = await forward(target, request, signal);
      printResult(
        command,
        result,
        `${result.msgId}  ${result.eventType}  ${result.status ?? result.error}  ${result.durationMs} ms`,
      );
    });
  };
  await watchInbox(client, { route, after: earlier?.data[0]?.id, signal, onRequest, onNotice: console.error });
}
