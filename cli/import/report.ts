import { HookyardError } from "@/sdk/src/error";

export const KINDS = ["eventTypes", "applications", "endpoints"] as const;
type Kind = (typeof KINDS)[number];

export type Report = Record<Kind, { created: number; existing: number }> & {
  dryRun: boolean;
  /** Copied, but something is left for a person to do. */
  warnings: string[];
  /** Not copied. */
  failures: string[];
};

const LABELS: Record<Kind, string> = {
  eventTypes: "Event types",
  applications: "Applications",
  endpoints: "Endpoints",
};

export function emptyReport(dryRun: boolean): Report {
  const none = () => ({ created: 0, existing: 0 });
  return { dryRun, eventTypes: none(), applications: none(), endpoints: none(), warnings: [], failures: [] };
}

/** One object that is refused does not stop the rest. A server that is down, or a key that is wrong, does. */
export async function tryToCopy(report: Report, what: string, copy: () => Promise<void>): Promise<void> {
  try {
    await copy();
  } catch (error) {
    if (!(error instanceof HookyardError) || ![400, 404, 409, 413, 422].includes(error.status)) throw error;
    report.failures.push(`${what}: ${error.message}`);
  }
}

export function orNullIfMissing(error: unknown): null {
  if (error instanceof HookyardError && error.status === 404) return null;
  throw error;
}

export function describeReport(report: Report): string {
  const created = report.dryRun ? "to create" : "created";
  return [
    ...KINDS.map(
      (kind) => `${LABELS[kind]}: ${report[kind].created} ${created}, ${report[kind].existing} there already`,
    ),
    ...report.warnings.map((warning) => `Warning: ${warning}`),
    ...report.failures.map((failure) => `Not copied: ${failure}`),
    ...(report.dryRun ? ["This was a dry run: nothing was changed."] : []),
  ].join("\n");
}
