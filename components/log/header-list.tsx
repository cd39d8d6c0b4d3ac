import type { ReactNode } from "react";

export function HeaderList({ headers }: { headers: Record<string, string> }): ReactNode {
  const entries = Object.entries(headers);
  if (entries.length === 0) return null;
  return (
    <ul aria-label="Headers" className="rounded-md border px-3 py-2.5 font-mono text-xs/5">
      {entries.map(([name, value]) => (
        <li key={name} className="pl-4 -indent-4 break-all">
          <span className="text-muted">{name}:</span> {value}
        </li>
      ))}
    </ul>
  );
}
