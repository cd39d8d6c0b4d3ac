"use client";

import { ChevronRight } from "lucide-react";
import { type ReactNode, useState } from "react";

export function FormSection({
  title,
  description,
  children,
}: {
  title: string;
  description: string;
  children: ReactNode;
}): ReactNode {
  return (
    <div className="grid grid-cols-1 gap-x-10 gap-y-3 border-b py-6 first:pt-1 md:grid-cols-[14rem_minmax(0,40rem)]">
      <div>
        <h2 className="font-semibold">{title}</h2>
        <p className="text-muted">{description}</p>
      </div>
      <div className="flex flex-col gap-4">{children}</div>
    </div>
  );
}

/** Fields that most endpoints never need. They start open where they hold something. */
export function MoreFields({
  label,
  inUse,
  children,
}: {
  label: string;
  inUse: boolean;
  children: ReactNode;
}): ReactNode {
  const [startsOpen] = useState(inUse);
  return (
    <details
      open={startsOpen}
      // The browser cannot point at a wrong value that is folded away.
      onInvalidCapture={(event) => event.currentTarget.setAttribute("open", "")}
      className="group"
    >
      <summary className="flex w-fit list-none items-center gap-1 rounded font-medium text-muted hover:text-ink">
        <ChevronRight className="size-3.5 transition-transform group-open:rotate-90" /> {label}
      </summary>
      <div className="mt-4 flex flex-col gap-4">{children}</div>
    </details>
  );
}
