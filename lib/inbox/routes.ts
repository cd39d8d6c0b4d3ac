import { z } from "zod";
import { headersField, openHeaders } from "@/lib/endpoints/custom-headers";
import { findEndpoint } from "@/lib/endpoints/find";
import { conflict } from "@/lib/http/errors";
import { timeOut } from "@/lib/http/fields";
import { mapPage, pageOf, pageQuery, paginate } from "@/lib/http/paging";
import { route } from "@/lib/http/route";
import { asBuffer } from "@/lib/messages/present";

const inboxRequestOut = z
  .object({
    id: z.string().describe("That of its attempt."),
    msgId: z.string(),
    eventType: z.string(),
    headers: headersField,
    body: z.string().describe("Exactly as it was signed."),
    verified: z.boolean(),
    signatureProblem: z.string().nullable(),
    timestamp: timeOut,
  })
  .meta({ id: "InboxRequest" });

export const inboxRoutes = [
  route({
    method: "get",
    path: "/api/v1/app/{app}/endpoint/{endpoint}/inbox",
    tag: "Endpoints",
    summary: "List the latest 100 requests that an inbox took",
    // A format may put the secret itself in a header.
    permission: "secrets:reveal",
    query: pageQuery,
    response: pageOf(inboxRequestOut),
    async handle({ services: { prisma, cipher }, scope, params, query }) {
      const endpoint = await findEndpoint(scope, params);
      if (endpoint.url !== null) throw conflict("This endpoint has a URL, so it is not an inbox.");
      const page = await paginate(query, {
        idPrefix: "atmpt",
        order: "descending",
        fetch: ({ range, direction, take }) =>
          prisma.inboxRequest.findMany({
            where: { endpointId: endpoint.id, id: range },
            orderBy: { id: direction },
            take,
          }),
        keyOf: (request) => request.id,
      });
      return mapPage(page, (request) => ({
        id: request.id,
        msgId: request.messageId,
        eventType: request.eventType,
        headers: openHeaders(cipher, request.headersEncrypted),
        body: asBuffer(request.body).toString(),
        verified: request.signatureProblem === null,
        signatureProblem: request.signatureProblem,
        timestamp: request.createdAt.toISOString(),
      }));
    },
  }),
] as const;
