/** Reads `Name: value` lines as a log or `curl -v` shows them. Other lines, such as the request line, are skipped. */
export function parseHeaderLines(text: string): Record<string, string> {
  const lines = text.split(/\r\n|[\r\n]/).map((line) => /^(?:[<>] )?([\w.!#$%&*+^|~-]+):(.*)$/.exec(line.trim()));
  return Object.fromEntries(lines.flatMap((match) => (match ? [[match[1]?.toLowerCase(), match[2]?.trim()]] : [])));
}
