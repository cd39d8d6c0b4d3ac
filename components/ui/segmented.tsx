"use client";

import type { LucideIcon } from "lucide-react";
import { RadioGroup } from "radix-ui";
import type { ReactNode } from "react";

interface Props<Value> {
  label: string;
  /** An option with an icon shows only that. */
  options: readonly { value: Value; label: string; icon?: LucideIcon }[];
  value: Value;
  onChange: (value: Value) => void;
}

export function Segmented<Value extends string>({ label, options, value, onChange }: Props<Value>): ReactNode {
  return (
    <RadioGroup.Root
      aria-label={label}
      value={value}
      onValueChange={(chosen) => onChange(chosen as Value)}
      className="relative inline-flex w-fit max-w-full flex-wrap rounded-lg bg-ink/5 p-0.5"
    >
      {options.map(({ value: option, label: text, icon: Icon }) => (
        <RadioGroup.Item
          key={option}
          value={option}
          aria-label={Icon && text}
          title={Icon && text}
          className="flex h-7 items-center rounded-md px-2.5 text-xs font-medium whitespace-nowrap text-muted hover:text-ink data-[state=checked]:bg-surface data-[state=checked]:text-ink data-[state=checked]:shadow-xs data-[state=checked]:ring-1 data-[state=checked]:ring-line"
        >
          {Icon ? <Icon className="size-3.5" /> : text}
        </RadioGroup.Item>
      ))}
    </RadioGroup.Root>
  );
}
