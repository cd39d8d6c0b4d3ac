import { hash } from "node:crypto";
import type { Source } from "@/lib/db/generated/client";
import { findFormat } from "@/lib/formats/find-format";
import { ApiError, notFound, unauthenticated } from "@/lib/http/errors";
import { nameField } from "@/lib/http/fields";
import { requireStorable } from "@/lib/http/validate";
import { acceptMessage } from "@/lib/messages/accept";
import type { Services } from "@/lib/runtime/services";
import { validVersions } from "@/lib/secrets/store";
import { authenticateCallback, type Callback } from "./authenticate";
import { payloadOf } from "./payload";
import { recordRefusal } from "./refusals";

type LiveSource = Source & { application: { projectId: string } };

async function sourceAt({ prisma }: Services, slug: string): Promise<LiveSource> {
  requireStorable("path", { slug });
  const source = await prisma.source.findFirst({
    where: { slug, application: { deletedAt: null, project: { deletedAt: null } } },
    include: { application: { select: { projectId: true } } },
  });
  if (source === null) throw notFound("The source");
  return source;
}

/** Under the slug, so that two providers' ids never collide in one application. */
function eventIdOf(slug: string, id: string): string {
  const readable = `${slug}.${id}`;
  return nameField.safeParse(readable).success ? readable : `${slug}.${hash("sha256", id)}`;
}

async function storeOnce(
  services: Services,
  source: LiveSource,
  callback: Callback,
  id: string | null,
): Promise<string> {
  const { applicationId, eventType, application } = source;
  const payload = await payloadOf(callback.body, callback.headers.get("content-type") ?? "");
  const eventId = id ? eventIdOf(source.slug, id) : null;
  try {
    const sender = { services, projectId: application.projectId, test: false };
    return (await acceptMessage(sender, applicationId, { eventType, payload, eventId })).id;
  } catch (error) {
    const isRepeat = eventId !== null && error instanceof ApiError && error.status === 409;
    const first =
      isRepeat &&
      (await services.prisma.message.findFirst({
        where: { applicationId, eventId, test: false },
        select: { id: true },
      }));
    if (first) return first.id;
    throw error;
  }
}

async function recordBadCallback(services: Services, source: Source, error: unknown): Promise<void> {
  if (error instanceof ApiError && error.status < 500)
    await recordRefusal(services, source.id, error.code, error.message);
}

/** Returns the id of the callback's message. A repeated callback gets the first one's. */
export async function receiveCallback(services: Services, slug: string, callback: Callback): Promise<string> {
  const { prisma, cipher } = services;
  const source = await sourceAt(services, slug);
  const format = source.format === null ? null : await findFormat(prisma, source.application.projectId, source.format);
  if (source.format !== null && format === null) throw new Error(`The format of the source ${source.id} is gone.`);
  const secrets = (await validVersions(prisma, cipher, source.secretId)).map(({ key }) => key);

  const verdict = authenticateCallback(callback, format, secrets);
  if (!verdict.ok) {
    await recordRefusal(services, source.id, verdict.reason, verdict.message);
    throw unauthenticated("The callback was not authenticated. The source's recent refusals say why.");
  }
  try {
    // A format's own id wins, since it may be signed and this header is not.
    return await storeOnce(services, source, callback, verdict.id ?? callback.headers.get("idempotency-key"));
  } catch (error) {
    await recordBadCallback(services, source, error);
    throw error;
  }
}

/** For a body that was refused before it was read, as a mail with a large attachment is. */
export async function recordUnreadCallback(services: Services, slug: string, error: unknown): Promise<void> {
  await recordBadCallback(services, await sourceAt(services, slug), error);
}
