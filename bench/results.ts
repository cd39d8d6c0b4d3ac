import type { Figures } from "./lab/lab";
import { median } from "./statistics";

/** One figure over the rounds. Its median is NaN if it was not measured, and then so is all that is computed from it. */
export type Series = { median: number; min: number; max: number };

export class Results {
  readonly #values = new Map<string, number[]>();

  add(group: string, contender: string, figures: Figures): void {
    for (const [figure, value] of Object.entries(figures)) {
      const key = [group, contender, figure].join("/");
      this.#values.set(key, [...(this.#values.get(key) ?? []), value]);
    }
  }

  get(group: string, contender: string, figure: string): Series {
    const values = this.#values.get([group, contender, figure].join("/")) ?? [];
    return { median: median(values), min: Math.min(...values), max: Math.max(...values) };
  }

  /** The figures that a contender reported, by name. */
  figuresOf(group: string, contender: string): string[] {
    const prefix = `${group}/${contender}/`;
    return [...this.#values.keys()].filter((key) => key.startsWith(prefix)).map((key) => key.slice(prefix.length));
  }
}

export function formatNumber(value: number): string {
  return value.toLocaleString("en-US", { maximumSignificantDigits: 3 });
}

/** As in `5,200/s (5,100–5,400)`: the median, then the lowest and highest round. */
export function formatSeries({ median, min, max }: Series, unit: string): string {
  if (Number.isNaN(median)) return "not run";
  const spread = formatNumber(min) === formatNumber(max) ? "" : ` (${formatNumber(min)}–${formatNumber(max)})`;
  return `${formatNumber(median)}${unit}${spread}`;
}
