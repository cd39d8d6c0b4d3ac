// A product's own Settings page with the webhook portal in it. docs/portal.md says how to run it.
import { createServer } from "node:http";

const { HOOKYARD_URL = "http://127.0.0.1:3000", HOOKYARD_API_KEY, PORT = "4000" } = process.env;
// A real product takes this from its own sign-in. Never take it from the request: a link opens this customer's secrets.
const CUSTOMER = { uid: "example-customer", name: "Example Customer" };

if (!HOOKYARD_API_KEY) {
  console.error("Set HOOKYARD_API_KEY to a live key of your project.");
  process.exit(1);
}

/**
 * Runs on the server, which keeps the API key out of the browser.
 * @returns {Promise<string>}
 */
async function createPortalLink() {
  const response = await fetch(new URL(`/api/v1/auth/app-portal-access/${CUSTOMER.uid}`, HOOKYARD_URL), {
    method: "POST",
    headers: { authorization: `Bearer ${HOOKYARD_API_KEY}`, "content-type": "application/json" },
    body: JSON.stringify({ application: CUSTOMER, expiry: 3600 }),
  });
  if (!response.ok) throw new Error(`Hookyard answered ${response.status}: ${await response.text()}`);
  return (await response.json()).url;
}

/** @param {string} link */
const settingsPage = (link) => `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Integrations</title>
<link rel="icon" href="data:,">
<style>
  :root { color-scheme: light dark; font-family: system-ui, sans-serif }
  main { max-width: 72rem; margin: 1.5rem auto; padding: 0 1rem }
  iframe { width: 100%; height: 80vh; border: 1px solid #8884; border-radius: 8px }
</style>
<main>
  <h1>Settings → Integrations</h1>
  <iframe title="Webhooks" src="${encodeURI(link)}" allow="clipboard-write"></iframe>
</main>
<script>
  // When the link runs out, get a new one. The minute keeps a link that never worked from reloading for ever.
  addEventListener("message", ({ source, data }) => {
    if (source === frames[0] && data.type === "hookyard:expired" && performance.now() > 60000) location.reload();
  });
</script>`;

createServer(async (_request, response) => {
  try {
    const page = settingsPage(await createPortalLink());
    response.writeHead(200, { "content-type": "text/html", "cache-control": "no-store" }).end(page);
  } catch (error) {
    response.writeHead(502, { "content-type": "text/plain" }).end(`No portal link. ${error}`);
  }
}).listen(Number(PORT), "127.0.0.1", () => console.log(`Open http://localhost:${PORT}`));
