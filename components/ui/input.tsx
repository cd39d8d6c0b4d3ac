"use client";

import clsx from "clsx";
import { ChevronDown } from "lucide-react";
import type { ComponentProps, ReactNode } from "react";
import { useControlProps } from "./form";

// Phones zoom in on a control whose text is under 16px.
export const CONTROL =
  "w-full min-w-0 rounded-md border border-edge bg-surface px-2.5 shadow-xs -outline-offset-1 disabled:bg-sunken disabled:text-muted aria-invalid:border-danger pointer-coarse:text-base";

interface TextProps {
  /** For ids, payloads and secrets: monospace, with no spelling help. */
  mono?: boolean;
  onValue?: (value: string) => void;
}

const VERBATIM = { spellCheck: false, autoCapitalize: "off", autoCorrect: "off", autoComplete: "off" };

export function Input({ mono, onValue, className, ...props }: TextProps & ComponentProps<"input">): ReactNode {
  return (
    <input
      {...useControlProps()}
      {...(mono && VERBATIM)}
      onChange={(event) => onValue?.(event.target.value)}
      className={clsx(CONTROL, "h-8", mono && "font-mono text-xs", className)}
      {...props}
    />
  );
}

export function Textarea({ mono, onValue, className, ...props }: TextProps & ComponentProps<"textarea">): ReactNode {
  return (
    <textarea
      {...useControlProps()}
      {...(mono && VERBATIM)}
      rows={4}
      onChange={(event) => onValue?.(event.target.value)}
      className={clsx(CONTROL, "py-1.5", mono && "font-mono text-xs/5", className)}
      {...props}
    />
  );
}

/** The browser's own select, which works best on phones and with the keyboard. */
export function Select({
  onValue,
  className,
  ...props
}: Pick<TextProps, "onValue"> & ComponentProps<"select">): ReactNode {
  return (
    <div className={clsx("relative min-w-0", className)}>
      <select
        {...useControlProps()}
        onChange={(event) => onValue?.(event.target.value)}
        className={clsx(CONTROL, "h-8 appearance-none truncate pr-7")}
        {...props}
      />
      <ChevronDown className="pointer-events-none absolute top-2.25 right-2 size-3.5 text-muted" />
    </div>
  );
}
