"use client";

import { type UseQueryResult, useQuery } from "@tanstack/react-query";
import type { Page } from "@/lib/http/paging";
import { useApi } from "./hooks";
import type { InputOf, ItemOf, PathOf } from "./types";

const LARGEST_PAGE = 250;

/** Every page of a list that people keep by hand, and so stays short: event types, formats, shared secrets. */
export function useWholeList<Path extends PathOf<"get">>(
  path: Path,
  input: InputOf<"get", Path>,
  { enabled }: { enabled?: boolean } = {},
): UseQueryResult<ItemOf<Path>[]> {
  const api = useApi();
  return useQuery({
    queryKey: [api.cacheKey, path, input, "whole"],
    enabled,
    async queryFn() {
      const items: ItemOf<Path>[] = [];
      for (let iterator: string | null = null; ; ) {
        const query: object = { ...(input.query as object), limit: LARGEST_PAGE, iterator };
        const page: Page<ItemOf<Path>> = await (await api.send("get", path, { ...input, query })).json();
        items.push(...page.data);
        if (page.done) return items;
        iterator = page.iterator;
      }
    },
  });
}
