import type { Format } from "../format";
import { goReceiver } from "./go";
import type { Language } from "./languages";
import { nodeReceiver } from "./node";
import { phpReceiver } from "./php";
import { type Plan, planFor } from "./plan";
import { pythonReceiver } from "./python";
import { rubyReceiver } from "./ruby";
import { joinLines, type Lines } from "./source-text";

export type ReceiverCode = { language: Language; label: string; fileName: string; code: string };

const WRITERS: Record<Language, { label: string; fileName: string; write: (plan: Plan) => Lines }> = {
  node: { label: "Node.js", fileName: "webhook.mjs", write: nodeReceiver },
  python: { label: "Python", fileName: "webhook.py", write: pythonReceiver },
  ruby: { label: "Ruby", fileName: "webhook.rb", write: rubyReceiver },
  go: { label: "Go", fileName: "webhook.go", write: goReceiver },
  php: { label: "PHP", fileName: "webhook.php", write: phpReceiver },
};

/** A verifier for one format that a receiver can paste in. It reads its secrets from the environment. */
export function receiverCode(format: Format, language: Language): ReceiverCode {
  const { label, fileName, write } = WRITERS[language];
  return { language, label, fileName, code: `${joinLines(write(planFor(format)))}\n` };
}
