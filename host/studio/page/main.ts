// Joins the page's panels.
import { BuildingPanel, type Sources } from "./building.js";
import { CommandsPanel } from "./commands.js";
import { byId, Notes } from "./dom.js";
import { offerDownloads } from "./downloading.js";
import { readState } from "./requests.js";
import { SettingsForm } from "./settings.js";
import { SpeakingPanel } from "./speaking.js";
import { TakesPanel } from "./takes.js";
import { offerTrying } from "./trying.js";

const notes: Notes = new Notes("page-notes");

async function start(): Promise<void> {
  const state = await readState();
  byId("folder").textContent = state.folder;
  const onChange = (): void => building.noteChange();
  const settings = new SettingsForm(state.settings);
  const commands = new CommandsPanel(state.commands, onChange);
  const takes = new TakesPanel(state.words, onChange);
  const speaking = new SpeakingPanel(state.methods);

  /** The files may have been changed by an editor, or by `lifter record`. */
  async function refresh(): Promise<void> {
    const known = commands.file.version;
    const fresh = await readState();
    commands.refresh(fresh.commands, known);
    takes.refresh(fresh.words);
  }

  const sources: Sources = {
    async saveCommands() {
      if (!(await commands.save())) throw new Error("The commands could not be saved: see above.");
      await refresh();
      return commands.isEmpty ? undefined : commands.file.name;
    },
    hasTakes: () => takes.words.length > 0,
    settings: () => settings.read(),
    mark(warnings, error) {
      takes.mark(warnings);
      commands.markLines(warnings, error);
    },
    reword: (message) => takes.reword(message),
  };
  const building: BuildingPanel = new BuildingPanel(sources, (subject) => {
    speaking.use(subject);
    offerTrying(subject.model);
    offerDownloads(subject, { sensitivity: () => speaking.sensitivity, isStale: () => building.isStale });
  });
  addEventListener("focus", () => notes.attempt(refresh));
  building.start();
}

notes.attempt(start);
