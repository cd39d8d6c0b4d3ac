import clsx from "clsx";
import type { ReactNode } from "react";

interface Props {
  title?: string;
  description?: ReactNode;
  actions?: ReactNode;
  /** No padding, for a table or a list. */
  flush?: boolean;
  className?: string;
  children?: ReactNode;
}

export function Card({ title, description, actions, flush, className, children }: Props): ReactNode {
  return (
    <section aria-label={title} className={clsx("min-w-0 overflow-clip rounded-lg border bg-surface", className)}>
      {title && (
        <div
          className={clsx("flex min-h-12 flex-wrap items-center gap-x-4 gap-y-2 px-4 py-2.5", children && "border-b")}
        >
          <div className={clsx("min-w-0 grow", description && "basis-48")}>
            <h2 className="font-semibold wrap-anywhere">{title}</h2>
            {description && <p className="text-muted">{description}</p>}
          </div>
          {actions && <div className="flex max-w-full flex-wrap items-center gap-2">{actions}</div>}
        </div>
      )}
      {children && <div className={clsx(!flush && "p-4")}>{children}</div>}
    </section>
  );
}
