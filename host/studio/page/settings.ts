// The controls whose values are kept in the folder. Each change is saved as it is made.
import { BOARDS, type Settings } from "../api.js";
import { byId, make, Notes } from "./dom.js";
import { ask } from "./requests.js";

const KEYS = ["kind", "board", "wake", "sensitivity"] as const;

export class SettingsForm {
  private readonly notes: Notes = new Notes("page-notes");
  private saved: string;
  private lastSave: Promise<void> = Promise.resolve();

  constructor(settings: Settings) {
    byId("board").append(...Object.entries(BOARDS).map(([value, { label }]) => make("option", { value }, label)));
    for (const key of KEYS) {
      byId<HTMLInputElement>(key).value = String(settings[key]);
      byId(key).addEventListener(key === "wake" ? "input" : "change", () => this.notes.attempt(() => this.save()));
    }
    this.saved = JSON.stringify(this.read());
  }

  read(): Settings {
    const [kind, board, wake, sensitivity] = KEYS.map((key) => byId<HTMLInputElement>(key).value);
    return { kind, board, wake: wake.trim(), sensitivity: Number(sensitivity) } as Settings;
  }

  /** One at a time, so that the last change is the one that stays. */
  private save(): Promise<void> {
    const write = async (): Promise<void> => {
      const body = JSON.stringify(this.read());
      if (body !== this.saved) await ask("PUT settings", {}, { body, keepalive: true });
      this.saved = body;
    };
    return (this.lastSave = this.lastSave.then(write, write));
  }
}
