import { execFile, spawnSync } from "node:child_process";
import { copyFileSync, mkdirSync, writeFileSync } from "node:fs";
import { extname, join } from "node:path";
import { promisify } from "node:util";
import { scratchDir } from "../support/scratch-dir";

/** The commands to try for each language, and a probe that passes where every generated receiver can run. */
const TOOLS = {
  node: { commands: [process.execPath], probe: ["--version"], run: ["driver.mjs"] },
  // Debian installs python3-cryptography for its own interpreter, which may not be the first on the PATH.
  python: {
    commands: ["python3", "/usr/bin/python3"],
    probe: ["-c", "import cryptography; ''.removeprefix"],
    run: ["driver.py"],
  },
  ruby: { commands: ["ruby"], probe: ["-ropenssl", "-e", "exit OpenSSL::VERSION.to_i >= 3"], run: ["driver.rb"] },
  go: { commands: ["go"], probe: ["version"], run: ["run", "."] },
  php: { commands: ["php"], probe: ["-r", "exit(extension_loaded('sodium') ? 0 : 1);"], run: ["driver.php"] },
};

/** Skips the test where the language is missing, unless HOOKYARD_TEST_REQUIRE_TOOLS=1 makes that a failure. */
export function requireTool(language, skip) {
  const { commands, probe } = TOOLS[language];
  const command = commands.find((candidate) => spawnSync(candidate, probe).status === 0);
  if (command) return command;
  const problem = `\`${commands[0]} ${probe.join(" ")}\` fails here, so the ${language} receiver code`;
  if (process.env.HOOKYARD_TEST_REQUIRE_TOOLS === "1") throw new Error(`${problem} cannot be run.`);
  console.warn(`Skipped: ${problem} was not run.`);
  return skip();
}

function writeGoModule(root, folders) {
  writeFileSync(join(root, "go.mod"), "module receivers\n\ngo 1.19\n");
  const imports = folders.map((folder) => `${folder} "receivers/${folder}"`).join("\n");
  const handlers = folders.map((folder) => `${folder}.HandleWebhook`).join(", ");
  writeFileSync(
    join(root, "handlers.go"),
    `package main\nimport (\n"net/http"\n${imports}\n)\nvar handlers = []func(http.Header, []byte) int{${handlers}}\n`,
  );
}

function environment({ keys: [current = "", previous = ""], url = "" }) {
  return {
    WEBHOOK_SECRET: current,
    WEBHOOK_OLD_SECRET: previous,
    WEBHOOK_PUBLIC_KEY: current,
    WEBHOOK_OLD_PUBLIC_KEY: previous,
    WEBHOOK_URL: url,
  };
}

/**
 * Runs generated receivers of one language in one process. A job is `{receiver, requests}`, a request is
 * `{headers, body, keys, url?}`, and the answer is each job's list of statuses.
 */
export async function runReceivers(command, jobs) {
  const root = scratchDir();
  const { language, fileName } = jobs[0].receiver;
  const driver = `driver${extname(fileName)}`;
  copyFileSync(join(import.meta.dirname, "drivers", driver), join(root, driver));

  const listed = jobs.map(({ receiver, requests }, index) => {
    const folder = `receiver${index}`;
    mkdirSync(join(root, folder));
    writeFileSync(join(root, folder, fileName), receiver.code);
    return {
      folder,
      requests: requests.map((request) => ({
        env: environment(request),
        headers: request.headers,
        body: request.body.toString("base64"),
      })),
    };
  });
  writeFileSync(join(root, "jobs.json"), JSON.stringify(listed));
  if (language === "go")
    writeGoModule(
      root,
      listed.map(({ folder }) => folder),
    );

  const env = { ...process.env, LC_ALL: "C.UTF-8", GOPROXY: "off", GOFLAGS: "-buildvcs=false" };
  const { stdout, stderr } = await promisify(execFile)(command, TOOLS[language].run, { cwd: root, env });
  if (stderr) throw new Error(`The ${language} receivers printed a warning: ${stderr}`);
  return JSON.parse(stdout);
}
