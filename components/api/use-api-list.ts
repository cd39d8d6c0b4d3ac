"use client";

import { useState } from "react";
import type { PagedItems } from "@/components/ui/paged-list";
import type { Page } from "@/lib/http/paging";
import { useApiQuery } from "./hooks";
import type { InputOf, ItemOf, PathOf } from "./types";

/** One page at a time of a list. Only the first page refreshes, so that rows hold still while someone reads back. */
export function useApiList<Path extends PathOf<"get">>(
  path: Path,
  input: InputOf<"get", Path>,
  { refreshMs, enabled }: { refreshMs?: number | false; enabled?: boolean } = {},
): PagedItems<ItemOf<Path>> {
  const listKey = JSON.stringify([path, input]);
  const [position, setPosition] = useState({ listKey, iterators: [] as string[] });
  const iterators = position.listKey === listKey ? position.iterators : [];
  const query = useApiQuery(
    path,
    { ...input, query: { ...(input.query as object), iterator: iterators.at(-1) } } as InputOf<"get", Path>,
    { enabled, keepPrevious: true, refreshMs: iterators.length === 0 && refreshMs },
  );
  const page = query.data as Page<ItemOf<Path>> | undefined;
  const following = page?.done === false && !query.isPlaceholderData ? page.iterator : null;
  return {
    data: page?.data,
    error: query.error,
    refetch: query.refetch,
    isStale: query.isPlaceholderData,
    pageNumber: iterators.length + 1,
    next: following ? () => setPosition({ listKey, iterators: [...iterators, following] }) : undefined,
    previous: iterators.length > 0 ? () => setPosition({ listKey, iterators: iterators.slice(0, -1) }) : undefined,
  };
}
