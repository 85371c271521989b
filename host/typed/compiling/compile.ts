// From commands as text, and takes of others, to a model that anyone can speak to.
import { LifterError } from "../../../device/errors.js";
import { SECTION_ENDPOINTER } from "../../../shared/listening/endpointer.js";
import { SECTION_WAKE_STATE } from "../../../shared/listening/wake-state.js";
import { SECTION_METHOD } from "../../../shared/model/sections.js";
import { STAGE_PHONES } from "../../../shared/model/stages.js";
import { readTakes } from "../../audio/read-takes.js";
import type { Take } from "../../audio/takes.js";
import { endpointerSection, type PauseOptions } from "../../model/endpointer.js";
import type { Sections } from "../../model/container.js";
import { methodSection } from "../../model/feature-model.js";
import { assembleModel, type Description, type Model } from "../../model/model.js";
import { switchSections } from "../../model/switches.js";
import { describeWakePhrases, listWakePhrases, wakePhraseSections } from "../../model/wake-state.js";
import { type WakeStateOptions, wakeStateSection } from "../../model/wake-state.js";
import { withCommas } from "../commands/limits.js";
import { type Input, nameOf } from "../commands/sources.js";
import type { CommandSet } from "../commands/types.js";
import { type EnglishNetwork, loadFirstPass, loadNetwork, NETWORK_FILES } from "../english/network-file.js";
import { COURTESIES } from "../english/rival-words.js";
import { type CommandOptions, compileCommands, pronouncePhrase } from "./command-set.js";
import { firstPassSections } from "./first-pass.js";
import { Grammar } from "./grammar.js";
import { commandSections } from "./pack-commands.js";
import { groupTakes, recordWords } from "./recorded-words.js";
import { addRivals, type Rival } from "./rivals.js";

export interface CompileOptions extends Omit<CommandOptions, "phrases">, WakeStateOptions, PauseOptions {
  /** Phrases of which one must come before the commands, or with no commands, all to listen for. Each may name a recorded word. */
  wake?: string | readonly string[];
  /** Three to five recordings of each further command, in any language: takes, or their folder or manifest. */
  takes?: string | Take[];
  /** The largest that the model may be. The small network is used when the full one does not fit. */
  maxBytes?: number;
  /** "full", "small", or the file of a network of your own. Default: the largest that fits. */
  network?: string;
  /** Whether to add opposites, negations and the like, which are then not taken for commands. Default: true. */
  rivals?: boolean;
  /** Gets those that were added. */
  onRivals?: (rivals: Rival[]) => void;
}

/** The path of a command file or a folder, or a file's text with a name for messages; or several, which are merged. */
export type Commands = Input | Input[];

interface Contents {
  name: string;
  typed?: CommandSet;
  recorded: Map<string, Take[]>;
}

interface Networks {
  network: EnglishNetwork;
  firstPass?: EnglishNetwork;
}

function assemble(
  { model, sections, tying }: EnglishNetwork,
  grammar: Grammar,
  name: string,
  more: Sections,
  names: Pick<Description, "groups" | "wake" | "wakePhrases"> = {},
): Model {
  const description = { ...model, method: "phones", intents: grammar.intents.all, slots: grammar.slots, ...names };
  const all = new Map([...sections, ...more, ...commandSections(grammar, tying, name), ...switchSections(description)]);
  all.set(SECTION_METHOD, methodSection(model.stages | STAGE_PHONES));
  return assembleModel(description, all);
}

function build({ network, firstPass }: Networks, { name, typed, recorded }: Contents, options: CompileOptions): Model {
  const grammar = new Grammar(typed);
  const phrases = listWakePhrases(options.wake);
  let more: Sections = new Map();
  if (recorded.size > 0) {
    // The core runs the network only for a model that has a command.
    const listener = new Grammar();
    listener.addRecorded({ name: "any", states: [1], phones: 1 });
    const { words, sections } = recordWords(
      network,
      assemble(network, listener, name, more),
      recorded,
      options.onWarning,
    );
    for (const word of words) grammar.addRecorded(word, phrases.indexOf(word.name));
    more = sections;
  }
  for (const [at, phrase] of phrases.filter((one) => !recorded.has(one)).entries())
    grammar.addWakePhrase(typed?.phrases?.[at] ?? pronouncePhrase(phrase, options), phrases.indexOf(phrase));
  if (firstPass) more = new Map([...more, ...firstPassSections(grammar, firstPass)]);
  const rivals = addRivals(grammar, typed?.rivals, options.rivals ?? true);
  options.onRivals?.(rivals);
  if (typed?.courtesies) grammar.addCourtesies(COURTESIES);
  const sleeps = phrases.length > 0 && grammar.intents.all.length > 0;
  more.set(SECTION_WAKE_STATE, wakeStateSection(options, sleeps, network.model.frontEnd));
  more.set(SECTION_ENDPOINTER, endpointerSection(options, network.model.frontEnd));
  const names = { groups: typed?.groups, ...describeWakePhrases(phrases) };
  return assemble(network, grammar, name, new Map([...more, ...wakePhraseSections(phrases, options)]), names);
}

async function readContents(commands: Commands | undefined, options: CompileOptions): Promise<Contents> {
  const { takes = [] } = options;
  const wake = listWakePhrases(options.wake);
  const inputs = [commands ?? []].flat();
  const name = nameOf(inputs) || "commands";
  if (inputs.length === 0 && wake.length === 0 && takes.length === 0) {
    throw new LifterError(name, "there is nothing to listen for", "Give a command file, a wake phrase or takes.");
  }
  const recorded = groupTakes(typeof takes === "string" ? await readTakes(takes, options) : takes);
  const phrases = wake.filter((phrase) => !recorded.has(phrase));
  return { name, typed: inputs.length > 0 ? compileCommands(inputs, { ...options, phrases }) : undefined, recorded };
}

/** The largest first. A first pass saves little beside the small network, and is left out before the full one is. */
async function* networksToTry({ network: chosen, wake }: CompileOptions): AsyncGenerator<Networks> {
  for (const name of chosen === undefined ? Object.keys(NETWORK_FILES) : [chosen]) {
    const network = await loadNetwork(name);
    if (name !== "small" && listWakePhrases(wake).length > 0) yield { network, firstPass: await loadFirstPass() };
    yield { network };
  }
}

export async function compile(commands: Commands | undefined, options: CompileOptions = {}): Promise<Model> {
  const { maxBytes = Infinity, onWarning } = options;
  const contents = await readContents(commands, options);
  let smallest = Infinity;
  for await (const networks of networksToTry(options)) {
    const warnings: string[] = [];
    let rivals: Rival[] = [];
    const model = build(networks, contents, {
      ...options,
      onWarning: (message) => warnings.push(message),
      onRivals: (added) => (rivals = added),
    });
    smallest = Math.min(smallest, model.bytes.length);
    if (model.bytes.length > maxBytes) continue;
    for (const message of warnings) onWarning?.(message);
    options.onRivals?.(rivals);
    return model;
  }
  const cure = "Allow more, give fewer commands, or record a few words for `lifter train`, whose models are smaller.";
  throw new LifterError(
    contents.name,
    `its model needs ${withCommas(smallest)} bytes, and ${withCommas(maxBytes)} are allowed`,
    cure,
  );
}
