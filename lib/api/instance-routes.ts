import { z } from "zod";
import { route } from "@/lib/http/route";

export const instanceRoutes = [
  route({
    method: "get",
    path: "/api/v1/health",
    tag: "Instance",
    summary: "Check that this node and its database are up",
    permission: "public",
    async handle({ services }) {
      await services.pool.query("SELECT 1");
    },
  }),
  route({
    method: "get",
    path: "/api/v1/egress-ips",
    tag: "Instance",
    summary: "List the addresses that deliveries come from",
    permission: "public",
    response: z.object({ ips: z.array(z.string()) }),
    handle: async ({ services }) => ({ ips: services.config.egressIps }),
  }),
] as const;
