import type { Query, Transport } from "./transport";

export type Page<Item> = { data: Item[]; iterator: string | null; prevIterator: string | null; done: boolean };
export type PageOptions = { limit?: number; iterator?: string | null; order?: "ascending" | "descending" };

/** Await it for one page, or use `for await` for every item of every page. */
export type Listing<Item> = PromiseLike<Page<Item>> & AsyncIterable<Item>;

const snakeCase = (name: string): string => name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

export function listing<Item>(send: Transport, route: string, options: Query = {}): Listing<Item> {
  const query = Object.fromEntries(Object.entries(options).map(([name, value]) => [snakeCase(name), value]));
  let first: Promise<Page<Item>> | undefined;
  const firstPage = (): Promise<Page<Item>> => {
    first ??= send("GET", route, { query });
    return first;
  };
  return {
    // biome-ignore lint/suspicious/noThenProperty: awaiting a listing is meant to give its first page.
    then: (onPage, onError) => firstPage().then(onPage, onError),
    async *[Symbol.asyncIterator]() {
      let page = await firstPage();
      yield* page.data;
      while (!page.done && page.iterator) {
        page = await send("GET", route, { query: { ...query, iterator: page.iterator } });
        yield* page.data;
      }
    },
  };
}
