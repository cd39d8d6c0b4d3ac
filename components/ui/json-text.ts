// A string, a punctuation mark, or a run of anything else: a number, true, false or null.
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|[{}[\],:]|[^\s{}[\],:"]+/g;

// Without a limit, a 20 KB response of nothing but brackets would indent to 200 MB.
const MAX_INDENT = 20;

export function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** Changes only the white space between tokens, so every digit and escape stays. Other text comes back as it is. */
export function indentJson(text: string): string {
  if (!isJson(text)) return text;
  const tokens = text.match(TOKEN) ?? [];
  const opens = (token = ""): boolean => token === "{" || token === "[";
  const closes = (token = ""): boolean => token === "}" || token === "]";
  let depth = 0;
  const newLine = (): string => `\n${"  ".repeat(Math.min(depth, MAX_INDENT))}`;
  return tokens
    .map((token, index) => {
      if (opens(token) && !closes(tokens[index + 1])) {
        depth += 1;
        return token + newLine();
      }
      if (closes(token) && !opens(tokens[index - 1])) {
        depth -= 1;
        return newLine() + token;
      }
      if (token === ",") return token + newLine();
      return token === ":" ? ": " : token;
    })
    .join("");
}
