import type { ReactNode } from "react";
import { Logo } from "@/components/shell/logo";

interface Props {
  title: string;
  description?: ReactNode;
  footer?: ReactNode;
  children?: ReactNode;
}

/** The whole of a page that is shown outside any project. */
export function AuthCard({ title, description, footer, children }: Props): ReactNode {
  return (
    <main className="flex min-h-dvh flex-col items-center bg-canvas px-4 pt-[12vh] pb-10">
      <div className="mb-6 flex items-center gap-2.5 text-lg font-semibold tracking-tight">
        <Logo className="size-7" /> Hookyard
      </div>
      <div className="w-full max-w-sm rounded-xl border bg-surface p-6 shadow-xs">
        <h1 className="text-lg font-semibold tracking-tight wrap-anywhere">{title}</h1>
        {description && <p className="mt-1 text-muted wrap-anywhere">{description}</p>}
        {children && <div className="mt-5 flex flex-col gap-4">{children}</div>}
      </div>
      {footer && <div className="mt-5 max-w-sm text-center text-xs/5 text-balance text-muted">{footer}</div>}
    </main>
  );
}
