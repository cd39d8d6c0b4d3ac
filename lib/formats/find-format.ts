import type { Transaction } from "@/lib/db/prisma";
import type { Definition, Format } from "@/lib/signing/format";
import { PRESETS } from "@/lib/signing/presets";

/** A preset, or one of the project's own formats. */
export async function findFormat(db: Transaction, projectId: string, name: string): Promise<Format | null> {
  const preset = PRESETS.get(name);
  if (preset) return preset;
  const row = await db.format.findUnique({ where: { projectId_name: { projectId, name } } });
  return row && { ...(row.definition as Definition), name };
}
