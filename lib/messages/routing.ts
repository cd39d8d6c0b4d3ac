import { LRUCache } from "lru-cache";
import { perServices } from "@/lib/db/per-services";
import { currentSchema, type PayloadCheck, payloadCheck } from "@/lib/event-types/payload-schema";
import { notFound } from "@/lib/http/errors";
import type { Services } from "@/lib/runtime/services";
import { type EndpointRoute, toRoute } from "./fan-out";

/** All that accepting a message needs to know of its application. */
export interface Routing {
  applicationId: string;
  kind: string;
  uid: string | null;
  revision: number;
  routes: EndpointRoute[];
  sharedSecrets: Set<string | null>;
  payloadChecks: Map<string, PayloadCheck>;
}

export interface CachedRouting {
  /** By `performance.now()`. A load that began after a request did has seen all that the request must. */
  loadBegan: number;
  routing: Promise<Routing>;
}

const caches = perServices((services) => ({
  routings: new LRUCache<string, CachedRouting>({ max: 10_000 }),
  payloadChecks: new LRUCache<string, Map<string, PayloadCheck>, string>({
    max: 100,
    ignoreFetchAbort: true,
    fetchMethod: (_key, _stale, { context: projectId }) => loadPayloadChecks(services, projectId),
  }),
}));

async function loadPayloadChecks({ prisma }: Services, projectId: string): Promise<Map<string, PayloadCheck>> {
  const types = await prisma.eventType.findMany({ where: { projectId, validatePayloads: true, archived: false } });
  return new Map(types.map(({ name, schemas }) => [name, payloadCheck(currentSchema(schemas) ?? {})]));
}

interface RoutingRow {
  id: string;
  kind: string;
  uid: string | null;
  revision: number;
  projectRevision: number;
  endpoints: Parameters<typeof toRoute>[0][] | null;
  secrets: string[] | null;
}

// One statement, so that the revision and what it stands for come from one snapshot.
const LOAD_ROUTING = `
  SELECT a.id, a.kind, a.uid, a.revision + p.revision AS revision, p.revision AS "projectRevision",
    (SELECT json_agg(json_build_object('id', e.id, 'disabled', e.disabled, 'filter', e.filter,
        'channels', coalesce(e.channels, '{}'), 'eventTypes', coalesce(e.event_types, '{}')) ORDER BY e.id)
      FROM endpoint e WHERE e.application_id = a.id AND e.deleted_at IS NULL AND a.kind = 'customer') AS endpoints,
    (SELECT array_agg(s.name) FROM secret s WHERE s.application_id = a.id AND s.name IS NOT NULL) AS secrets
  FROM application a JOIN project p ON p.id = a.project_id
  WHERE a.project_id = $1 AND (a.id = $2 OR a.uid = $2) AND a.deleted_at IS NULL`;

async function loadRouting(services: Services, projectId: string, idOrUid: string): Promise<Routing> {
  const [row] = (await services.pool.query<RoutingRow>(LOAD_ROUTING, [projectId, idOrUid])).rows;
  if (!row) throw notFound(`The application "${idOrUid}"`);
  return {
    applicationId: row.id,
    kind: row.kind,
    uid: row.uid,
    revision: row.revision,
    routes: row.endpoints?.map(toRoute) ?? [],
    sharedSecrets: new Set(row.secrets),
    payloadChecks: await caches(services).payloadChecks.forceFetch(`${projectId}@${row.projectRevision}`, {
      context: projectId,
    }),
  };
}

/** The cached routing, loaded anew if its load began before `notBefore`. */
export function routingOf(services: Services, projectId: string, idOrUid: string, notBefore: number): CachedRouting {
  const { routings } = caches(services);
  const key = `${projectId}/${idOrUid}`;
  const cached = routings.get(key);
  if (cached && cached.loadBegan >= notBefore) return cached;

  const fresh = { loadBegan: performance.now(), routing: loadRouting(services, projectId, idOrUid) };
  routings.set(key, fresh);
  fresh.routing.catch(() => routings.peek(key) === fresh && routings.delete(key));
  return fresh;
}
