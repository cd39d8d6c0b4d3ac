import type { ReactNode } from "react";

export function SectionHeading({ title, children }: { title: string; children: ReactNode }): ReactNode {
  return (
    <div>
      <h2 className="text-base font-semibold">{title}</h2>
      <p className="max-w-3xl text-muted">{children}</p>
    </div>
  );
}
