import clsx from "clsx";
import { ChevronLeft } from "lucide-react";
import Link from "next/link";
import type { ReactNode } from "react";

interface Props {
  title: string;
  description?: ReactNode;
  badge?: ReactNode;
  back?: { href: string; label: string };
  actions?: ReactNode;
}

export function PageHeader({ title, description, badge, back, actions }: Props): ReactNode {
  return (
    <div className="mb-5">
      {back && (
        <Link
          href={back.href}
          className="mb-1.5 -ml-1 inline-flex items-center gap-0.5 rounded text-xs font-medium text-muted hover:text-ink"
        >
          <ChevronLeft className="size-3.5" /> {back.label}
        </Link>
      )}
      <div className="flex flex-wrap items-start gap-x-6 gap-y-3">
        <div className={clsx("min-w-0 grow", description && "basis-64")}>
          <div className="flex min-h-8 flex-wrap items-center gap-x-2.5">
            <h1 className="line-clamp-2 text-xl font-semibold tracking-tight wrap-anywhere">{title}</h1>
            {badge}
          </div>
          {description && <div className="text-muted wrap-anywhere">{description}</div>}
        </div>
        {actions && <div className="flex flex-wrap items-center gap-2">{actions}</div>}
      </div>
    </div>
  );
}
