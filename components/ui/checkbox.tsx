"use client";

import clsx from "clsx";
import type { ComponentProps, ReactNode } from "react";

type Props = Omit<ComponentProps<"input">, "onChange"> & { mixed?: boolean; onChange: (checked: boolean) => void };

/** Give it children as its label, or an `aria-label`. */
export function Checkbox({ mixed = false, onChange, className, children, ...props }: Props): ReactNode {
  return (
    <label className={clsx("relative flex min-w-0 items-center gap-2", className)}>
      <input
        type="checkbox"
        ref={(input) => {
          if (input) input.indeterminate = mixed;
        }}
        onChange={(event) => onChange(event.target.checked)}
        className="size-3.5 shrink-0 accent-accent"
        {...props}
      />
      {children}
    </label>
  );
}
