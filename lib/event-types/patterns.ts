/** The start that a pattern asks of a name: "" for `*`, "page." for `page.*` and `page.all`. Null for a plain name. */
export function patternPrefix(choice: string): string | null {
  if (choice === "*") return "";
  return /^(.+\.)(?:\*|all)$/.exec(choice)?.[1] ?? null;
}

/** Compiles an endpoint's event choice. An empty one takes every type. */
export function eventMatcher(choices: readonly string[]): (eventType: string) => boolean {
  if (choices.length === 0) return () => true;
  const names = new Set(choices);
  const prefixes = choices.map(patternPrefix).filter((prefix) => prefix !== null);
  return (eventType) => names.has(eventType) || prefixes.some((prefix) => eventType.startsWith(prefix));
}
