import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/**
 * @typedef {object} Step
 * @property {string} title What the person is waiting for.
 * @property {string[]} inputs Files and folders whose contents decide the result.
 * @property {string} output A folder. It keeps the hash of the inputs, so deleting it makes the step run again.
 * @property {() => void | Promise<void>} run
 */

/**
 * Runs a step unless its inputs are what they were last time.
 * @param {Step} step
 * @returns {Promise<void>}
 */
export async function runStep({ title, inputs, output, run }) {
  const stamp = path.join(ROOT, output, ".inputs");
  const hash = hashFiles(inputs);
  if (fs.existsSync(stamp) && fs.readFileSync(stamp, "utf8") === hash) return;
  console.error(`${title}…`);
  fs.rmSync(stamp, { force: true });
  await run();
  fs.writeFileSync(stamp, hash);
}

/**
 * Runs a Node.js script in the project's folder. Its output goes to stderr, which leaves stdout to the logs.
 * @param {string} script
 * @param {string[]} args
 * @param {Record<string, string>} [env]
 * @returns {void}
 */
export function runNode(script, args, env = {}) {
  const { status } = spawnSync(process.execPath, [script, ...args], {
    cwd: ROOT,
    env: { ...process.env, ...env },
    stdio: ["ignore", 2, 2],
  });
  if (status !== 0) throw new Error(`${path.basename(script)} ${args[0]} failed; its output is above.`);
}

/** @param {string[]} inputs */
function hashFiles(inputs) {
  const hash = createHash("sha256");
  /** @param {string} name */
  const add = (name) => {
    const file = path.join(ROOT, name);
    const stats = fs.statSync(file, { throwIfNoEntry: false });
    if (stats?.isFile()) hash.update(`${name}\0`).update(fs.readFileSync(file));
    if (stats?.isDirectory()) for (const child of fs.readdirSync(file).sort()) add(`${name}/${child}`);
  };
  for (const name of inputs) add(name);
  return hash.digest("hex");
}
