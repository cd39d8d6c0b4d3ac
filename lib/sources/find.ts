import type { z } from "zod";
import { visibleApplications } from "@/lib/applications/find";
import type { Prisma } from "@/lib/db/generated/client";
import { notFound } from "@/lib/http/errors";
import { type Page, type pageQuery, paginate } from "@/lib/http/paging";
import type { Scope } from "@/lib/http/scope";
import type { Services } from "@/lib/runtime/services";
import { presentOverlap } from "@/lib/secrets/schemas";
import { validVersions } from "@/lib/secrets/store";
import type { SourceOut } from "./schemas";

export const SOURCE_RELATIONS = {
  application: { select: { name: true } },
  refusals: { orderBy: { id: "desc" }, take: 1 },
} as const;
export type FoundSource = Prisma.SourceGetPayload<{ include: typeof SOURCE_RELATIONS }>;

export function sourceUrl({ config }: Services, slug: string): string {
  return `${config.url}/api/webhooks/${slug}`;
}

export async function findSource(scope: Scope, idOrSlug: string): Promise<FoundSource> {
  const source = await scope.services.prisma.source.findFirst({
    where: { application: visibleApplications(scope), OR: [{ id: idOrSlug }, { slug: idOrSlug }] },
    include: SOURCE_RELATIONS,
  });
  if (source === null) throw notFound(`The source "${idOrSlug}"`);
  return source;
}

export async function listSources(scope: Scope, query: z.output<typeof pageQuery>): Promise<Page<SourceOut>> {
  const page = await paginate(query, {
    idPrefix: "src",
    order: "descending",
    fetch: ({ range, direction, take }) =>
      scope.services.prisma.source.findMany({
        where: { application: visibleApplications(scope), id: range },
        include: SOURCE_RELATIONS,
        orderBy: { id: direction },
        take,
      }),
    keyOf: (source) => source.id,
  });
  return { ...page, data: await Promise.all(page.data.map((source) => presentSource(scope.services, source))) };
}

export async function presentSource(
  services: Services,
  source: FoundSource,
  generatedSecret?: string,
): Promise<SourceOut> {
  const { id, slug, eventType, description, format } = source;
  return {
    id,
    slug,
    url: sourceUrl(services, slug),
    appId: source.applicationId,
    appName: source.application.name,
    eventType,
    description,
    auth: { type: format === null ? "bearer" : "signature", format, secret: generatedSecret },
    ...presentOverlap(await validVersions(services.prisma, services.cipher, source.secretId)),
    lastRefusedAt: source.refusals[0]?.createdAt.toISOString() ?? null,
    createdAt: source.createdAt.toISOString(),
    updatedAt: source.updatedAt.toISOString(),
  };
}
