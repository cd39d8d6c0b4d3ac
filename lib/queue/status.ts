import { z } from "zod";

const STATUS_TEXTS = ["success", "pending", "fail", "sending", "canceled"] as const;

export const STATUS = { success: 0, pending: 1, fail: 2, sending: 3, canceled: 4 } as const;

export const statusField = z.int().min(0).max(4).describe("0 success, 1 pending, 2 fail, 3 sending, 4 canceled");
export const statusOut = z.object({ status: statusField, statusText: z.enum(STATUS_TEXTS) });

export function presentStatus(status: number): z.output<typeof statusOut> {
  return { status, statusText: STATUS_TEXTS[status] ?? "pending" };
}

export const statusCodeClassField = z
  .int()
  .refine((code) => code % 100 === 0 && code >= 0 && code <= 500, "Give 0 (no answer), 100, 200, 300, 400 or 500.");
