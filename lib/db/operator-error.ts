/** A fault that whoever runs Hookyard can mend. The command prints its message and remedy, and no stack. */
export class OperatorError extends Error {
  override readonly name = "OperatorError";

  constructor(
    readonly problem: string,
    readonly remedy: string,
  ) {
    super(`${problem} ${remedy}`);
  }
}
