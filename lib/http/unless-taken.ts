import { isUniqueViolation } from "@/lib/db/conflict";
import { conflict } from "./errors";

/** Turns a unique index's refusal of a name into a 409. */
export async function unlessTaken<Result>(what: string, write: Promise<Result>): Promise<Result> {
  try {
    return await write;
  } catch (error) {
    throw isUniqueViolation(error) ? conflict(`${what} exists already.`) : error;
  }
}
