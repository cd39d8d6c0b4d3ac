import { z } from "zod";

const MAX_RETRIES = 50;
const MAX_WAIT_SECONDS = 30 * 24 * 3600;

export const retryScheduleField = z
  .array(z.int().min(0).max(MAX_WAIT_SECONDS))
  .max(MAX_RETRIES)
  .describe("Seconds to wait before each retry. Empty means no retry.");

export const timeoutField = z.int().min(1).max(60);

/** What an endpoint inherits from its format, and a format from the project, where it is null. */
export const retryFields = {
  retrySchedule: retryScheduleField.nullish(),
  retryOn4xx: z.boolean().nullish(),
  timeoutSeconds: timeoutField.nullish(),
};
