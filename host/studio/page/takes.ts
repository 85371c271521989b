// Records, plays, redoes and removes takes.
import { LONGEST_TAKE_SECONDS, type SavedTake, TAKES_FOLDER, type WordTakes } from "../api.js";
import { byId, counted, make, Notes, onChosenFiles, onDroppedFiles, play } from "./dom.js";
import { Endpointer } from "./endpointer.js";
import { openMicrophone } from "./microphone.js";
import { ask, readState } from "./requests.js";
import { decodeFile, LevelMeter } from "./sound.js";

/** Its file's number, which stays its own when others go. */
const labelOf = (take: string): string => take.replace(/^.*\/0*(?=[^.])|\.\w+$/g, "");

/** The second click of a double one may land on the button that has moved into the first one's place. */
function once(act: () => void): (event: MouseEvent) => void {
  return ({ detail }) => void (detail > 1 || act());
}

export class TakesPanel {
  private readonly input: HTMLInputElement = byId("word");
  private readonly notes: Notes = new Notes("take-notes");
  private readonly meter: LevelMeter = new LevelMeter(byId("record-level"));
  /** What is wrong with each take that has a fault. */
  private faults: Map<string, string> = new Map();
  /** Set while a take is being recorded. */
  private endTake?: () => void;

  constructor(
    public words: WordTakes[],
    private readonly onChange: () => void,
  ) {
    this.render();
    byId("record-form").onsubmit = (event) => {
      event.preventDefault();
      this.recordOrStop(() => this.typedWord());
    };
    const useFiles = (files: File[]): void => this.notes.attempt(() => this.addFiles(files));
    onChosenFiles("add-takes", "take-files", useFiles);
    onDroppedFiles(byId("takes-section"), byId("takes-section"), useFiles);
  }

  refresh(words: WordTakes[]): void {
    if (JSON.stringify(words) === JSON.stringify(this.words)) return;
    this.words = words;
    this.render();
    this.onChange();
  }

  /** Marks the takes that a build's warnings are about, and no others. */
  mark(warnings: string[]): void {
    this.faults = new Map();
    this.noteFaults(warnings);
  }

  reword(message: string): string {
    const found = this.takeIn(message);
    return found ? `Take ${labelOf(found.take)} of “${found.word}”: ${found.problem}` : message;
  }

  private takeIn(message: string): { word: string; take: string; problem: string } | undefined {
    for (const { word, takes } of this.words) {
      const take = takes.find((name) => message.replaceAll("\\", "/").startsWith(`${TAKES_FOLDER}/${name}: `));
      if (take) return { word, take, problem: message.slice(`${TAKES_FOLDER}/${take}: `.length) };
    }
    return undefined;
  }

  private noteFaults(warnings: string[]): void {
    for (const { take, problem } of warnings.flatMap((warning) => this.takeIn(warning) ?? []))
      this.faults.set(take, problem);
    this.render();
  }

  private typedWord(): string {
    if (this.input.value.trim() !== "") return this.input.value.trim();
    this.input.focus();
    throw new Error("First type the word or phrase that the takes are of.");
  }

  private recordOrStop(wordOf: () => string, replaced?: string): void {
    if (this.endTake) return this.endTake();
    this.notes.attempt(async () => {
      // Asked first, so that nobody speaks a take that cannot be kept.
      const word = (await (await ask("GET word", { typed: wordOf() })).json()) as string;
      if (this.endTake) return;
      const samples = await this.record(word);
      if (!samples) throw new Error("Nothing stood out from the room's noise. Speak nearer the microphone.");
      await this.save(word, samples, replaced);
    });
  }

  private async record(word: string): Promise<Int16Array | undefined> {
    const endpointer = new Endpointer();
    let close: (() => void) | undefined;
    try {
      await new Promise<void>((resolve, reject: (error: Error) => void) => {
        let over = false;
        this.showRecording(() => {
          over = true;
          resolve();
        });
        openMicrophone({
          onSamples: (samples) => {
            this.notes.add(`Say “${word}” now.`);
            this.meter.show(samples);
            if (endpointer.push(samples)) resolve();
          },
          onWarning: (message) => this.notes.add(message, "warning"),
          onLost: (message) => reject(new Error(message)),
        }).then((closer) => (over ? closer() : void (close = closer)), reject);
      });
    } finally {
      close?.();
      this.showRecording(undefined);
      this.notes.clear();
    }
    return endpointer.take();
  }

  private showRecording(endTake: (() => void) | undefined): void {
    this.endTake = endTake;
    this.meter.clear();
    byId("recording").hidden = !endTake;
    byId("record").textContent = endTake ? "Stop" : "Record";
    byId("record").classList.toggle("live", endTake !== undefined);
  }

  private async addFiles(files: File[]): Promise<void> {
    const word = this.typedWord();
    for (const file of files) {
      await decodeFile(file, LONGEST_TAKE_SECONDS).then(
        (samples) => this.save(word, samples),
        ({ message }: Error) => this.notes.add(message, "fault"),
      );
    }
  }

  private async save(word: string, samples: Int16Array, replaces?: string): Promise<void> {
    const response = await ask("POST take", { word, ...(replaces && { replaces }) }, { body: samples.slice() });
    const { take, warnings } = (await response.json()) as SavedTake;
    this.refresh((await readState()).words);
    // A take that is redone changes no name.
    this.onChange();
    this.faults.delete(take);
    this.noteFaults(warnings);
    this.notes.add(`Saved take ${labelOf(take)} of “${take.split("/")[0]}”.`);
    for (const warning of warnings) this.notes.add(this.reword(warning), "warning");
  }

  private async remove(word: string, take: string): Promise<void> {
    const key = (await (await ask("DELETE take", { name: take })).json()) as string;
    this.refresh((await readState()).words);
    const restore = async (): Promise<void> => {
      await ask("POST restore", { key });
      this.refresh((await readState()).words);
    };
    const undo = make("button", { className: "small", onclick: once(() => this.notes.attempt(restore)) }, "Undo");
    this.notes.add(`Removed take ${labelOf(take)} of “${word}”. `, "plain", undo);
  }

  private takeButtons(word: string, take: string): HTMLElement {
    const [number, fault] = [labelOf(take), this.faults.get(take)];
    const button = (verb: string, label: string, act: () => void): HTMLElement => {
      const ariaLabel = `${verb} take ${number} of “${word}”`;
      return make("button", { title: fault ?? ariaLabel, ariaLabel, onclick: once(act) }, label);
    };
    const hear = async (): Promise<void> => play(await (await ask("GET take", { name: take })).blob());
    return make(
      "span",
      { className: fault ? "take faulty" : "take" },
      button("Play", `${fault ? "⚠" : "▸"} ${number}`, () => this.notes.attempt(hear)),
      button("Redo", "↻", () => this.recordOrStop(() => word, take)),
      button("Remove", "×", () => this.notes.attempt(() => this.remove(word, take))),
    );
  }

  private render(): void {
    const list = byId("words");
    const focused = list.contains(document.activeElement) ? document.activeElement?.ariaLabel : undefined;
    const items = this.words.map(({ word, takes }) => {
      const onclick = once(() => this.recordOrStop(() => word));
      const more = make(
        "button",
        { className: "small", ariaLabel: `Record another take of “${word}”`, onclick },
        "Record another",
      );
      const title = [make("bdi", {}, word), make("p", { className: "grow" }, counted(takes.length, "take")), more];
      const buttons = takes.map((take) => this.takeButtons(word, take));
      return make("li", {}, make("div", { className: "row" }, ...title), make("div", { className: "row" }, ...buttons));
    });
    list.replaceChildren(...items);
    // Whoever is using the keyboard keeps their place.
    if (focused)
      ([...list.querySelectorAll("button")].find(({ ariaLabel }) => ariaLabel === focused) ?? this.input).focus();
  }
}
