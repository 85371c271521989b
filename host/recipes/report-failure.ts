import { LifterError } from "../../device/errors.js";
import { explainFileError } from "../files/file-errors.js";

/** Ends a recipe on bad input with one line. Anything else is a fault of ours, and keeps its stack. */
export function reportFailure(thrown: unknown): void {
  const error = explainFileError(thrown);
  if (!(error instanceof LifterError)) throw error;
  console.error(`lifter: ${error.message}`);
  process.exitCode = 1;
}
