import { findApplication } from "@/lib/applications/find";
import type { Message, Prisma } from "@/lib/db/generated/client";
import { notFound } from "@/lib/http/errors";
import { type Page, paginate } from "@/lib/http/paging";
import { isTestKey, type Scope } from "@/lib/http/scope";
import { countFitting } from "./fit-page";
import type { StoredMessage } from "./present";
import type { MessageFilterQuery } from "./schemas";

/** A test key sees test messages only, and a customer sees none. */
function visibleMessages({ projectId, caller }: Scope): Prisma.MessageWhereInput {
  if (caller.type === "portal") return { applicationId: caller.applicationId, test: false };
  return isTestKey(caller) ? { projectId, test: true } : { projectId };
}

export async function findMessage(scope: Scope, path: { app: string; msg: string }): Promise<Message> {
  const { id: applicationId } = await findApplication(scope, path.app);
  const found = await scope.services.prisma.message.findMany({
    where: { AND: visibleMessages(scope), applicationId, OR: [{ id: path.msg }, { eventId: path.msg }] },
  });
  // An id wins over an event id that looks like it, and a live message over a test one.
  const message = found.find(({ id }) => id === path.msg) ?? found.find(({ test }) => !test) ?? found[0];
  if (!message) throw notFound(`The message "${path.msg}"`);
  return message;
}

/** The ids of the messages that have this id or event id. */
export async function searchMessageIds(scope: Scope, search: string): Promise<string[]> {
  const found = await scope.services.prisma.message.findMany({
    where: { AND: visibleMessages(scope), OR: [{ id: search }, { eventId: search }] },
    select: { id: true },
  });
  return found.map(({ id }) => id);
}

export async function listMessages(
  scope: Scope,
  where: Prisma.MessageWhereInput,
  query: MessageFilterQuery,
): Promise<Page<StoredMessage>> {
  const filters: Prisma.MessageWhereInput = {
    eventType: query.event_types && { in: query.event_types },
    channels: query.channel ? { has: query.channel } : undefined,
    tags: query.tag ? { has: query.tag } : undefined,
  };
  const page = await paginate<StoredMessage>(query, {
    idPrefix: "msg",
    order: "descending",
    fetch: ({ range, direction, take }) =>
      scope.services.prisma.message.findMany({
        where: { AND: [visibleMessages(scope), where, filters], id: range },
        omit: { payload: true },
        orderBy: { id: direction },
        take,
      }),
    keyOf: (message) => message.id,
    fit:
      query.with_content &&
      ((messages) =>
        countFitting(
          scope.services,
          messages.map(({ id }) => id),
        )),
  });
  if (!query.with_content) return page;
  const whole = await messagesById(
    scope,
    page.data.map(({ id }) => id),
    true,
  );
  return { ...page, data: page.data.flatMap(({ id }) => whole.get(id) ?? []) };
}

export async function messagesById(
  { services }: Scope,
  ids: string[],
  withContent: boolean,
): Promise<Map<string, StoredMessage>> {
  const messages = await services.prisma.message.findMany({
    where: { id: { in: ids } },
    omit: { payload: !withContent },
  });
  return new Map(messages.map((message) => [message.id, message]));
}
