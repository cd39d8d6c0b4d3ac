/** A Prisma filter for text that a person searched for. Prisma itself leaves LIKE's wildcards live. */
export function containing(text: string): { contains: string; mode: "insensitive" } {
  return { contains: text.replace(/[\\%_]/g, "\\$&"), mode: "insensitive" };
}
