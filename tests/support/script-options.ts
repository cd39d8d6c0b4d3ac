import { InvalidArgumentError } from "commander";

export function positiveNumber(text: string) {
  if (Number.isFinite(Number(text)) && Number(text) > 0) return Number(text);
  throw new InvalidArgumentError("It must be a number above 0.");
}
