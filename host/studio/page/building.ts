// Has the server make a model of what is in the folder, and says how the command line makes the same one.
import { wakePhrasesOf } from "../../../device/names.js";
import { BOARDS, type ModelOrder, type Settings, TAKES_FOLDER, wakePhrasesIn } from "../api.js";
import type { Subject } from "./comparison.js";
import { byId, counted, messageOf, Notes } from "./dom.js";
import { orderModel } from "./requests.js";

export interface Sources {
  /** Puts what was typed on the disk. Returns the command file's name if it has any text, and throws if it cannot be saved. */
  saveCommands: () => Promise<string | undefined>;
  hasTakes: () => boolean;
  settings: () => Settings;
  /** Gets a build's messages, to mark the lines and takes that they are about. */
  mark: (warnings: string[], error?: string) => void;
  /** A message with its takes named as their buttons are. */
  reword: (message: string) => string;
}

const quoted = (text: string): string => (/^[\w.]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`);

function commandLine({ kind, board, wake }: Settings, commands: string | undefined, hasTakes: boolean): string {
  const inputs = kind === "train" ? [TAKES_FOLDER] : [commands, hasTakes && `--takes ${TAKES_FOLDER}`];
  const network = kind === "compile" && BOARDS[board].network;
  const flags = [...wakePhrasesIn(wake).map((phrase) => `--wake ${quoted(phrase)}`), network && `--network ${network}`];
  return ["lifter", kind, ...inputs, ...flags, "-o model.lifter"].filter(Boolean).join(" ");
}

function summaryOf({ model, order }: Subject): string {
  const { words, intents, bytes } = model;
  const wake = wakePhrasesOf(model).join("” or “");
  if (order.kind === "digits") return "Until you build a model, it knows the digits zero to nine.";
  const counts = [counted(words.length, "word"), ...(intents ? [counted(intents.length, "intent")] : [])];
  return `${counts.join(", ")}, ${Math.ceil(bytes.length / 1000)} KB.${wake ? ` Say “${wake}” first.` : ""}`;
}

export class BuildingPanel {
  private readonly wake: HTMLInputElement = byId("wake");
  private readonly status: HTMLElement = byId("build-status");
  private readonly notes: Notes = new Notes("build-notes");
  private building?: AbortController;
  private changes: number = 0;
  /** The count of changes that the model in use has. */
  private changesBuilt: number = 0;
  private hasModel: boolean = false;

  constructor(
    private readonly sources: Sources,
    private readonly onModel: (subject: Subject) => void,
  ) {
    byId("kind").onchange = byId("board").onchange = this.wake.oninput = () => this.noteChange();
    byId("build-form").onsubmit = (event) => event.preventDefault();
    byId("build").onclick = () => (this.building ? this.building.abort() : this.start());
    addEventListener("keydown", (event) => {
      if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey || event.target === this.wake)) return;
      event.preventDefault();
      this.start();
    });
  }

  get isStale(): boolean {
    return this.changes !== this.changesBuilt;
  }

  noteChange(): void {
    this.changes++;
    if (!this.building) this.status.textContent = "Changed since the last build.";
  }

  /** A build that is under way gives way. */
  start(): void {
    this.building?.abort();
    const building = (this.building = new AbortController());
    let { changes } = this;
    const warnings: string[] = [];
    byId("build").textContent = "Cancel";
    this.status.textContent = "Building…";
    this.notes.attempt(async () => {
      let outcome = "";
      try {
        const commands = await this.sources.saveCommands();
        changes = this.changes;
        outcome = await this.build(commands, warnings, building.signal);
        this.changesBuilt = changes;
        this.sources.mark(warnings);
      } catch (error) {
        outcome = building.signal.aborted ? "Cancelled." : "Not built.";
        if (building.signal.aborted) return;
        this.notes.add(this.sources.reword(messageOf(error)), "fault");
        this.sources.mark(warnings, messageOf(error));
      } finally {
        if (this.building === building) {
          this.building = undefined;
          byId("build").textContent = "Build";
          this.status.textContent = outcome;
          if (changes !== this.changes) this.noteChange();
          if (!this.hasModel) await this.use({ kind: "digits" });
        }
      }
    });
  }

  /** Returns what to say of it. */
  private async build(commands: string | undefined, warnings: string[], signal: AbortSignal): Promise<string> {
    const [settings, hasTakes] = [this.sources.settings(), this.sources.hasTakes()];
    const empty = commands === undefined && !hasTakes && settings.wake === "";
    await this.use(empty ? { kind: "digits" } : settings, warnings, signal);
    if (commands !== undefined && settings.kind === "train")
      this.notes.add("This kind of model leaves the typed commands out.", "warning");
    byId("command-line").hidden = empty;
    byId("command-line").textContent = commandLine(settings, commands, hasTakes);
    return empty ? "First type or record a command." : "Built.";
  }

  private async use(order: ModelOrder, warnings: string[] = [], signal?: AbortSignal): Promise<void> {
    const model = await orderModel(order, {
      signal,
      onProgress: (progress) => (this.status.textContent = progress),
      onWarning: (message) => {
        warnings.push(message);
        this.notes.add(this.sources.reword(message), "warning");
      },
    });
    this.hasModel = true;
    byId("model-summary").textContent = summaryOf({ model, order });
    this.onModel({ model, order });
  }
}
