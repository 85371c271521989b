/** A fault that the user can mend. The command line prints its message alone, with no stack trace. */
export class LifterError extends Error {
  /**
   * @param subject the file, port or option at fault
   * @param problem what is wrong with it
   * @param cure what to do about it, as a sentence
   */
  constructor(
    readonly subject: string,
    readonly problem: string,
    readonly cure: string,
  ) {
    super(`${subject}: ${problem}. ${cure}`);
    this.name = new.target.name;
  }
}
