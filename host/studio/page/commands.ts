// The editor of the command file. It saves as one types, and never over what another program has written.
import type { CommandFile } from "../api.js";
import { byId, messageOf, Notes } from "./dom.js";
import { Editor, type LineMessage } from "./editor.js";
import { ask, readState, RequestError } from "./requests.js";

const SAVE_AFTER_MS: number = 400;
const MOST_QUOTED: number = 80;
const CHANGED_ELSEWHERE: number = 412;

export class CommandsPanel {
  private readonly editor: Editor;
  private readonly lineNotes: Notes = new Notes("line-notes");
  private readonly notes: Notes = new Notes("commands-notes");
  private lastSave: Promise<unknown> = Promise.resolve();
  private timer?: number;

  constructor(
    public file: CommandFile,
    private readonly onChange: () => void,
  ) {
    this.editor = new Editor(byId("editor"), () => {
      clearTimeout(this.timer);
      this.timer = window.setTimeout(() => void this.save(), SAVE_AFTER_MS);
      onChange();
    });
    this.load(file);
    byId("keep-file").onclick = () =>
      this.notes.attempt(async () => {
        this.load((await readState()).commands);
        this.editor.focus();
        onChange();
      });
    byId("keep-page").onclick = () =>
      this.notes.attempt(async () => {
        this.file = (await readState()).commands;
        this.editor.focus();
        await this.save();
      });
    addEventListener("beforeunload", (event) => this.isEdited() && event.preventDefault());
  }

  get isEmpty(): boolean {
    return this.editor.text.trim() === "" && this.file.problem === undefined;
  }

  /** Takes up what is on the disk, unless there is typing to lose. `known` is the version from before it was read. */
  refresh(file: CommandFile, known: string): void {
    if (this.isEdited() || this.file.version !== known || file.version === known) return;
    this.load(file);
    this.onChange();
  }

  /** Returns whether the file now has the editor's text. If not, the reason is shown. */
  save(): Promise<boolean> {
    const saved = this.lastSave.then(() => this.write());
    this.lastSave = saved;
    return saved;
  }

  /** Marks the lines that a build's messages name, and goes to that of its error. */
  markLines(warnings: string[], error?: string): void {
    const start = `${this.file.name}: line `;
    const located = (text: string, severity: LineMessage["severity"]): LineMessage[] => {
      const [, line, message] = (text.startsWith(start) && /^(\d+):? (.*)/s.exec(text.slice(start.length))) || [];
      return line ? [{ line: Number(line), message, severity }] : [];
    };
    const faults = located(error ?? "", "error");
    this.editor.mark([...warnings.flatMap((warning) => located(warning, "warning")), ...faults]);
    this.lineNotes.clear();
    for (const { line, message } of faults) {
      const text = this.editor.goTo(line).trim().slice(0, MOST_QUOTED);
      this.lineNotes.add(`Line ${line}${message.includes(text) ? "" : `, “${text}”`}: ${message}`, "fault");
      byId("line-notes").scrollIntoView({ block: "nearest" });
    }
  }

  private isEdited(): boolean {
    return this.editor.text !== this.file.text;
  }

  private load(file: CommandFile): void {
    this.file = file;
    this.editor.load(file.text, file.problem === undefined);
    byId("commands-name").textContent = file.name;
    this.showFault(file.problem);
  }

  private showFault(message: string | undefined, conflict: boolean = false): void {
    this.notes.clear();
    if (message !== undefined) this.notes.add(message, "fault");
    byId("conflict").hidden = !conflict;
  }

  private async write(): Promise<boolean> {
    const text = this.editor.text;
    try {
      if (this.isEdited()) {
        const response = await ask("PUT commands", { replaces: this.file.version }, { body: text });
        this.file = { name: this.file.name, text, version: (await response.json()) as string };
      }
      this.showFault(this.file.problem);
      return true;
    } catch (error) {
      this.showFault(messageOf(error), error instanceof RequestError && error.status === CHANGED_ELSEWHERE);
      return false;
    }
  }
}
