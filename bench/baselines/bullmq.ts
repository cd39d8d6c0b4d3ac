import { Queue, Worker } from "bullmq";
import { createDeliver } from "./deliver";
import { type Job, readTask, seed } from "./task";

// Its documentation advises 100 to 300 for jobs that wait on the network.
const CONCURRENCY = 256;

const task = readTask();
const connection = { host: "127.0.0.1", port: task.port, enableAutoPipelining: true };

if (task.mode === "seed") {
  const queue = new Queue<Job>("deliveries", {
    connection,
    defaultJobOptions: { attempts: 8, removeOnComplete: true },
  });
  await seed(task.backlog, (jobs) => queue.addBulk(jobs.map((data) => ({ name: "deliver", data }))));
  await queue.close();
} else {
  const deliver = await createDeliver(task);
  new Worker<Job>("deliveries", ({ data }) => deliver(data), { connection, concurrency: CONCURRENCY });
}
