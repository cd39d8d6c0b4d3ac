"use client";

import type { ReactNode } from "react";
import { useApiQuery } from "@/components/api/hooks";

export function ApplicationName({ id }: { id: string }): ReactNode {
  const { data, error } = useApiQuery("/app/{app}", { params: { app: id } }, { staleMs: 60_000 });
  return data?.name ?? (error ? id : "…");
}
