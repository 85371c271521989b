import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { LifterError } from "../../../../device/errors.js";
import { explainFileError } from "../../../files/file-errors.js";
import { LIMITS, withCommas } from "../limits.js";

/** The files whose names match, in order, down to `depth` folders below. Hidden ones are passed over. */
export function filesIn(folder: string, pattern: RegExp, depth: number = 0): string[] {
  const files: string[] = [];
  const search = (path: string, levels: number): void => {
    for (const name of readdirSync(path).sort()) {
      if (/^([.~]|node_modules$)/.test(name)) continue;
      const status = statSync(join(path, name), { throwIfNoEntry: false });
      if (status?.isDirectory() && levels > 0) search(join(path, name), levels - 1);
      else if (status?.isFile() && pattern.test(name) && files.push(join(path, name)) > LIMITS.files) {
        const problem = `it has more than the limit of ${withCommas(LIMITS.files)} command files`;
        throw new LifterError(folder, problem, "Check that it is the right folder, or name the files.");
      }
    }
  };
  try {
    search(folder, depth);
  } catch (error) {
    throw error instanceof LifterError ? error : explainFileError(error, folder);
  }
  return files;
}
