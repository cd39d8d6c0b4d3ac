// Feeds each job's requests to its generated receiver, and prints the statuses.
import { readFileSync } from "node:fs";

const results = [];
for (const job of JSON.parse(readFileSync("jobs.json", "utf8"))) {
  const { handleWebhook } = await import(`./${job.folder}/webhook.mjs`);
  results.push(
    job.requests.map(({ env, headers, body }) => {
      Object.assign(process.env, env);
      return handleWebhook(headers, Buffer.from(body, "base64"));
    }),
  );
}
console.log(JSON.stringify(results));
