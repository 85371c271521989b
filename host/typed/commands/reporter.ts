// Words the errors and warnings about command files.
import { LifterError } from "../../../device/errors.js";

/** More than a file can have. A `line` of the second file is counted from here, and so on, so one number is a place. */
const LINES_PER_FILE: number = 2 ** 21;
const MOST_NAMED: number = 8;

interface Files {
  all: { name: string; isLibrary: boolean }[];
  said: Set<string>;
}

/** Line 0 stands for all that the reporter is about. */
export class Reporter {
  private readonly before: number;

  /** @param isLibrary whether others keep the file, so that warnings about its lines are of no use */
  constructor(
    readonly name: string,
    private readonly onWarning?: (message: string) => void,
    private readonly files: Files = { all: [], said: new Set() },
    isLibrary: boolean = false,
  ) {
    this.before = LINES_PER_FILE * (files.all.push({ name, isLibrary }) - 1);
  }

  /** A reporter for one of several files. Each can then name the lines of all. */
  forFile(name: string, isLibrary: boolean = false): Reporter {
    return new Reporter(name, this.onWarning, this.files, isLibrary);
  }

  /** The `line` that stands for a line of this file, counted from 1. */
  place(line: number): number {
    return this.before + line;
  }

  private fileOf(line: number): { name: string; isLibrary: boolean } {
    return line === 0 ? { name: this.name, isLibrary: false } : this.files.all[Math.floor(line / LINES_PER_FILE)];
  }

  isLibrary(line: number): boolean {
    return this.fileOf(line).isLibrary;
  }

  /** Names a line within a message about the line `near`. */
  where(line: number, near: number): string {
    const file = this.fileOf(line);
    return `line ${line % LINES_PER_FILE}${file.name === this.fileOf(near).name ? "" : ` of ${file.name}`}`;
  }

  error(line: number, problem: string, cure: string): LifterError {
    return new LifterError(this.fileOf(line).name, line > 0 ? `${this.where(line, line)}: ${problem}` : problem, cure);
  }

  warn(line: number, problem: string, cure: string): void {
    if (!this.onWarning || this.isLibrary(line)) return;
    const message = `${this.fileOf(line).name}: ${line > 0 ? `${this.where(line, line)}: ` : ""}${problem}. ${cure}`;
    if (!this.files.said.has(message)) this.onWarning(message);
    this.files.said.add(message);
  }
}

/** The user's text within a message, cut short if it is long. */
export function quote(text: string): string {
  return `"${text.length > 80 ? `${text.slice(0, 77)}...` : text}"`;
}

/** "a, b and c", with the end of a long list counted. */
export function listed(names: string[], conjunction: string = "and"): string {
  const shown =
    names.length > MOST_NAMED + 1 ? [...names.slice(0, MOST_NAMED), `${names.length - MOST_NAMED} more`] : names;
  return shown.length > 1 ? `${shown.slice(0, -1).join(", ")} ${conjunction} ${shown.at(-1)}` : shown.join("");
}
