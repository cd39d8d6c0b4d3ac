import { freePort } from "@/lib/db/embedded/free-port";
import { runScript, withCleanup } from "@/tests/support/cleanup";
import { startDemo } from "./start-demo";
import { sendTraffic } from "./traffic";

// About two hours of it, so that a forgotten demo fills no disk.
const MESSAGES = 7200;

await runScript(() =>
  withCleanup(async (defer) => {
    const demo = await startDemo(await freePort(Number(process.env.PORT ?? 3000)), defer);
    console.log(`
The demo is running. Ctrl-C ends it and deletes its data.

  Dashboard  ${demo.url}
  Email      ${demo.owner.email}
  Password   ${demo.owner.password}
  API key    ${demo.apiKey}

  A customer's portal
  ${demo.portalUrl}
`);
    await sendTraffic(demo.call, { count: MESSAGES, pauseMs: 1000 });
    console.log("The shop has closed: no more messages are sent. The dashboard stays up.");
    await demo.exited;
  }),
);
