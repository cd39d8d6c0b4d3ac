"use client";

import { type ReactNode, useState } from "react";
import { useApiQuery } from "@/components/api/hooks";
import { Picker } from "@/components/ui/picker";

interface Props {
  /** An id or a uid. `onChange` gets an id. */
  value: string;
  onChange: (id: string) => void;
  anyLabel?: string;
  className?: string;
}

export function ApplicationPicker({ value, ...props }: Props): ReactNode {
  const [search, setSearch] = useState("");
  const matches = useApiQuery("/app", { query: { search: search.trim() } }, { keepPrevious: true });
  const chosen = useApiQuery("/app/{app}", { params: { app: value } }, { enabled: value !== "" });
  return (
    <Picker
      label="Application"
      value={chosen.data?.id ?? value}
      shown={chosen.data?.name ?? (value || undefined)}
      options={matches.data?.data.map(({ id, name, uid }) => ({ value: id, label: name, detail: uid }))}
      search={search}
      onSearch={setSearch}
      {...props}
    />
  );
}
