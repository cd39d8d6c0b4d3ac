import { refuseReserved } from "@/lib/applications/find";
import { timeOfId } from "@/lib/db/ids";
import { ApiError, conflict, invalid, tooLarge } from "@/lib/http/errors";
import { idempotencyHash } from "@/lib/http/idempotency-hash";
import { isTestKey, type Scope } from "@/lib/http/scope";
import type { Services } from "@/lib/runtime/services";
import { commitSubmission } from "./committer";
import { type Draft, type RoutedMessage, routeMessage } from "./fan-out";
import type { StoredMessage } from "./present";
import { type Routing, routingOf } from "./routing";

export interface Sender {
  services: Services;
  projectId: string;
  test: boolean;
  idempotencyHash?: string;
}

export function senderOf(scope: Scope, path: string, idempotencyKey: string | undefined): Sender {
  const { services, projectId, caller } = scope;
  return {
    services,
    projectId,
    test: isTestKey(caller),
    idempotencyHash: idempotencyKey && idempotencyHash(scope, path, idempotencyKey),
  };
}

/** Where a draft lies in the request body, for errors. */
type Locate = (index: number) => (string | number)[];

function checkDraft({ config }: Services, routing: Routing, draft: Draft, at: (string | number)[]): void {
  const { length } = draft.payload.bytes;
  if (length > config.maxPayloadBytes)
    throw tooLarge(`A payload has ${length} bytes. The limit is ${config.maxPayloadBytes} bytes.`);
  if (draft.endpointIds) return;
  refuseReserved(routing);
  if (draft.sharedSecret && !routing.sharedSecrets.has(draft.sharedSecret)) {
    throw invalid([...at, "sharedSecret"], `The application has no shared secret named "${draft.sharedSecret}".`);
  }
  const problem = routing.payloadChecks.get(draft.eventType)?.(draft.payload.value);
  if (problem) {
    const place = problem.path.length > 0 ? ` at /${problem.path.join("/")}` : "";
    throw invalid(
      [...at, "payload", ...problem.path],
      `The payload breaks the schema of ${draft.eventType}${place}: ${problem.message}.`,
    );
  }
}

// Far more would outlast the statement's timeout, and might commit after its 503.
const MAX_DELIVERIES = 100_000;

function checkFanOut(messages: RoutedMessage[]): void {
  const count = messages.reduce((sum, { endpointIds }) => sum + endpointIds.length, 0);
  if (count > MAX_DELIVERIES)
    throw tooLarge(`This batch makes ${count} deliveries. The limit is ${MAX_DELIVERIES}: send smaller batches.`);
}

function asStored(
  { id, draft, endpointIds, unroutedReason }: RoutedMessage,
  applicationId: string,
  test: boolean,
): StoredMessage {
  return {
    id,
    applicationId,
    test,
    unroutedReason,
    eventType: draft.eventType,
    eventId: draft.eventId ?? null,
    channels: draft.channels ?? [],
    tags: draft.tags ?? [],
    deliverAt: draft.deliverAt ?? null,
    wouldReach: test ? endpointIds : [],
    payload: draft.payload.bytes,
    createdAt: timeOfId(id),
  };
}

async function earlierAnswer({ services: { prisma }, idempotencyHash: hash }: Sender): Promise<StoredMessage[] | null> {
  const key = hash && (await prisma.idempotencyKey.findUnique({ where: { hash, expiresAt: { gt: new Date() } } }));
  const messages =
    key && (await prisma.message.findMany({ where: { id: { in: key.messageIds } }, orderBy: { id: "asc" } }));
  return messages && messages.length > 0 ? messages : null;
}

async function takenEventId({ services, test }: Sender, applicationId: string, drafts: Draft[]): Promise<ApiError> {
  const eventIds = drafts.flatMap(({ eventId }) => eventId ?? []);
  const stored = await services.prisma.message.findFirst({
    where: { applicationId, test, eventId: { in: eventIds } },
    select: { eventId: true },
  });
  const eventId = stored?.eventId ?? eventIds.find((id, index) => eventIds.indexOf(id) !== index);
  return conflict(
    eventId
      ? `A message with the eventId "${eventId}" exists already.`
      : "This idempotency key was used for a message that is gone.",
  );
}

/** Resolves once the messages are on disk, all or none. A repeated idempotency key gets the first messages back. */
export async function acceptMessages(
  sender: Sender,
  application: string,
  drafts: Draft[],
  locate: Locate = () => [],
): Promise<StoredMessage[]> {
  const { services, projectId, test, idempotencyHash } = sender;
  const began = performance.now();

  // First with whatever is cached; if that is out of date, or refuses, once more with a fresh load.
  for (let notBefore = 0; ; notBefore = began) {
    const cached = routingOf(services, projectId, application, notBefore);
    const isFresh = cached.loadBegan >= began;
    let routing: Routing;
    try {
      routing = await cached.routing;
      for (const [index, draft] of drafts.entries()) checkDraft(services, routing, draft, locate(index));
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      if (!isFresh) continue;
      return (await earlierAnswer(sender)) ?? Promise.reject(error);
    }

    const { applicationId } = routing;
    const messages = drafts.map((draft) => routeMessage(routing.routes, draft));
    checkFanOut(messages);
    const revision = isFresh ? undefined : routing.revision;
    const verdict = await commitSubmission(services, {
      projectId,
      applicationId,
      test,
      messages,
      revision,
      idempotencyHash,
    });
    if (verdict === "stale") continue;
    if (verdict !== "stored")
      return (await earlierAnswer(sender)) ?? Promise.reject(await takenEventId(sender, applicationId, drafts));

    services.metrics.accepted(messages.length);
    return messages.map((message) => asStored(message, applicationId, test));
  }
}

export async function acceptMessage(sender: Sender, application: string, draft: Draft): Promise<StoredMessage> {
  const [message] = await acceptMessages(sender, application, [draft]);
  if (!message) throw new Error("A message was accepted, but none came back.");
  return message;
}
