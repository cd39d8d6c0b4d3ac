import { hookyardDatabase, serveBaseline, serveHookyard } from "../lab/contenders";
import { type Lab, scaledSeconds, type Trial } from "../lab/lab";
import { createPoster, saturate } from "../lab/load";
import { type Backlog, batchOf, messageOf } from "../workload";

export const CUSTOMERS = 100;
const SECONDS = 6;

export function noBacklog({ receiver }: Lab): Backlog {
  return { deliveries: 0, endpoints: CUSTOMERS, payloads: "1 KB", url: receiver.urls.http };
}

/** Messages committed per second. Nothing delivers meanwhile, since the baseline only accepts. */
export function accept(server: "hookyard" | "hono", batchSize = 1): Trial {
  return async (lab, defer) => {
    const backlog = noBacklog(lab);
    const database = await hookyardDatabase(lab, backlog, defer);
    const url =
      server === "hono"
        ? await serveBaseline(lab, "hono", { backlog, databaseUrl: database.url }, defer)
        : (await serveHookyard(lab, { DATABASE_URL: database.url, HOOKYARD_WORKER: "off" }, defer)).url;
    const post = createPoster(url, defer);
    const [route, body] =
      batchSize === 1 ? ["msg", messageOf("1 KB", 0)] : ["msg/batch", batchOf("1 KB", 0, batchSize)];
    const { rate, requests } = await saturate(scaledSeconds(lab, SECONDS), (n) =>
      post(`/app/customer-${n % CUSTOMERS}/${route}`, body),
    );
    const queued = Number(await database.value("SELECT count(*) FROM queue"));
    if (queued !== requests * batchSize)
      throw new Error(`${requests * batchSize} were accepted, but ${queued} queued.`);
    return { rate: rate * batchSize };
  };
}
