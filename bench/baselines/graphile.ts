import { Logger, makeWorkerUtils, run } from "graphile-worker";
import { newId } from "@/lib/db/ids";
import { createDeliver } from "./deliver";
import { serveMessages } from "./serve-messages";
import { type Job, readTask, seed } from "./task";

const task = readTask();

// Its documentation's advice for throughput: fetch jobs ahead, and complete them in batches.
const FOR_THROUGHPUT = {
  concurrentJobs: 256,
  localQueue: { size: 1000 },
  completeJobBatchDelay: 50,
  failJobBatchDelay: 50,
};
// A notification wakes an idle worker, which fetches the job itself.
const FOR_LATENCY = {
  concurrentJobs: 8,
  localQueue: { size: -1 },
  completeJobBatchDelay: task.insertEach ? -1 : 50,
};

const connectionString = task.databaseUrl;
// Its line for each finished job is left out, which is to its advantage.
const logger = new Logger(() => (level, message) => {
  if (level === "error") console.error(message);
});

if (task.mode === "seed") {
  const utils = await makeWorkerUtils({ connectionString, logger });
  await utils.migrate();
  await seed(task.backlog, (jobs) => utils.addJobs(jobs.map((payload) => ({ identifier: "deliver", payload }))));
  await utils.release();
} else {
  const deliver = await createDeliver(task);
  const runner = await run({
    logger,
    taskList: { deliver: (job) => deliver(job as Job) },
    preset: {
      worker: { connectionString, maxPoolSize: 16, ...(task.mode === "drain" ? FOR_THROUGHPUT : FOR_LATENCY) },
    },
  });
  if (task.mode === "serve") {
    serveMessages(task, async ({ payload }) => {
      const job: Job = { id: newId("msg"), url: `${task.backlog.url}/0`, body: payload };
      await runner.addJob("deliver", job);
      return job.id;
    });
  }
}
