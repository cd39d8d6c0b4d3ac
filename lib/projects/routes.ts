import { z } from "zod";
import { labelField } from "@/lib/access/fields";
import { headersOut, openHeaders, presentHeaders } from "@/lib/endpoints/custom-headers";
import { notFound } from "@/lib/http/errors";
import { route } from "@/lib/http/route";
import { changeDefaultHeaders, changeProject, deleteProject, readProject, startProject } from "./operations";
import { presentProject, projectOut, projectPatch } from "./schemas";

const tag = "Projects";

export const projectRoutes = [
  route({
    method: "get",
    path: "/api/v1/project",
    tag,
    summary: "Get the project and its settings",
    permission: "project:read",
    response: projectOut,
    handle: async ({ scope }) => presentProject(await readProject(scope.services.prisma, scope.projectId)),
  }),
  route({
    method: "post",
    path: "/api/v1/project",
    tag,
    summary: "Create another project",
    permission: "members:manage",
    body: z.object({ name: labelField }),
    status: 201,
    response: projectOut,
    handle: async ({ scope, body }) => presentProject(await startProject(scope, body.name)),
  }),
  route({
    method: "patch",
    path: "/api/v1/project",
    tag,
    summary: "Change the project's settings",
    permission: "project:manage",
    body: projectPatch,
    response: projectOut,
    handle: async ({ scope, body }) => presentProject(await changeProject(scope, body)),
  }),
  route({
    method: "delete",
    path: "/api/v1/project/{project}",
    tag,
    summary: "Delete the project with all that it holds",
    description: "The path repeats the id of the project that the request acts in, so none is deleted by default.",
    permission: "members:manage",
    async handle({ scope, params }) {
      if (params.project !== scope.projectId) throw notFound("The project");
      await deleteProject(scope);
    },
  }),
  route({
    method: "get",
    path: "/api/v1/project/headers",
    tag,
    summary: "Get the project's default headers",
    permission: "project:manage",
    response: headersOut,
    async handle({ scope: { services, projectId } }) {
      const { defaultHeadersEncrypted } = await readProject(services.prisma, projectId);
      return presentHeaders(openHeaders(services.cipher, defaultHeadersEncrypted), true);
    },
  }),
  route({
    method: "patch",
    path: "/api/v1/project/headers",
    tag,
    summary: "Set or remove default headers",
    permission: "project:manage",
    body: z.object({ headers: z.record(z.string(), z.string().nullable()).describe("Null removes a header.") }),
    handle: ({ scope, body }) => changeDefaultHeaders(scope, body.headers),
  }),
] as const;
