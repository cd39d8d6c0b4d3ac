import { serve } from "@hono/node-server";
import { Hono } from "hono";
import { z } from "zod";
import type { Task } from "./task";

type Message = { application: string; eventType: string; payload: string; idempotencyKey: string };

const bodySchema = z.object({ eventType: z.string().max(256), payload: z.looseObject({}) });

/** The handler that a team would write: check the key, validate, store, answer 202. `store` gives the message's id. */
export function serveMessages({ port, apiKey }: Task, store: (message: Message) => Promise<string>): void {
  const app = new Hono();
  app.get("/api/v1/health", (c) => c.body(null, 204));
  app.post("/api/v1/app/:application/msg", async (c) => {
    if (c.req.header("authorization") !== `Bearer ${apiKey}`) return c.body(null, 401);
    const { eventType, payload } = bodySchema.parse(await c.req.json());
    const id = await store({
      application: c.req.param("application"),
      eventType,
      payload: JSON.stringify(payload),
      idempotencyKey: c.req.header("idempotency-key") ?? "",
    });
    return c.json({ id, eventType, payload, timestamp: new Date() }, 202);
  });
  serve({ fetch: app.fetch, hostname: "127.0.0.1", port });
}
