"use client";

import type { ReactNode } from "react";
import { useWholeList } from "@/components/api/use-whole-list";
import { Select } from "@/components/ui/input";

export function FormatSelect({ value, onValue }: { value: string; onValue: (name: string) => void }): ReactNode {
  const names = useWholeList("/format", {}).data?.map(({ name }) => name) ?? [value];
  return (
    <Select value={value} onValue={onValue}>
      {names.map((name) => (
        <option key={name}>{name}</option>
      ))}
    </Select>
  );
}
