// A checkout of OHF-Voice/intents: a file for each intent and slot combination, and shared rules and lists.
import { existsSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { LIMITS } from "../limits.js";
import { readText } from "../read-text.js";
import { type Block, type CommandSource, emptySource, listed, quote, type Reporter } from "../source.js";
import { filesIn } from "./folders.js";
import { dataBlockOf, parseYamlFile } from "./yaml-file.js";
import { fieldOf, isTrue, type Item, listOf, parseYamlTree } from "./yaml-tree.js";

const YAML_FILE = /\.yaml$/;
/** Intents of these domains need no device. */
const ALWAYS_SERVED: string[] = ["homeassistant", "assist_satellite", "shopping_list", ""];

export function isIntentsRepository(folder: string): boolean {
  return ["intents.yaml", "sentences/en"].every((part) => existsSync(join(folder, part)));
}

/** Home Assistant takes the lean sentences only where there are no others, and a small recogniser does the reverse. */
function chooseBlocks(data: Item[], allSentences: boolean): Item[] {
  const preferred = data.filter((block) => isTrue(fieldOf(block, "speech_to_phrase")) !== allSentences);
  return preferred.length > 0 ? preferred : data;
}

function combinationOf(item: Item, intent: Item | undefined, name: string, report: Reporter): Block {
  const combination = fieldOf(fieldOf(intent, "slot_combinations"), name);
  const block = dataBlockOf(item, report, fieldOf(combination, "name_domain_groups"));
  if (isTrue(fieldOf(combination, "context_area"))) {
    block.requires.set("area", []);
    block.contextSlots?.set("area", "area");
  }
  const domain = fieldOf(item, "inferred_domain")?.text ?? fieldOf(intent, "domain")?.text ?? "";
  if (!block.requires.has("domain") && !ALWAYS_SERVED.includes(domain)) block.domains = [domain];
  return block;
}

export function readIntentsRepository(root: string, allSentences: boolean, all: Reporter): CommandSource[] {
  const open = (path: string): [Item, Reporter] => {
    const report = all.forFile(path, true);
    return [parseYamlTree(readText(path, LIMITS.fileBytes), report), report];
  };
  const [schema] = open(join(root, "intents.yaml"));
  const shared = ["lists", "lists/en", "rules/en", "sentences/en"]
    .map((part) => join(root, part))
    .filter(existsSync)
    .flatMap((folder) => filesIn(folder, YAML_FILE));
  const sources = shared.map((path) => parseYamlFile(...open(path)));
  // A language's list takes the place of the one that all languages share.
  const lists = new Map(sources.flatMap((source) => [...source.lists]));
  const intents = filesIn(join(root, "sentences/en"), YAML_FILE, 1)
    .filter((path) => !shared.includes(path))
    .map((path) => {
      const [[tree, report], name] = [open(path), basename(dirname(path))];
      const blocks = chooseBlocks(listOf(fieldOf(tree, "data"), '"data"', report), allSentences).map((item) =>
        combinationOf(item, fieldOf(schema, name), basename(path, ".yaml"), report),
      );
      return { name, line: tree.line, blocks };
    })
    .filter(({ blocks }) => blocks.length > 0);
  return [
    ...sources.map((source) => ({ ...source, lists: new Map() })),
    { ...emptySource(), intents, lists, home: {} },
  ];
}

/** Leaves out Home Assistant's sentences for the kinds of device that the house lacks. */
export function keepServed(source: CommandSource, report: Reporter): CommandSource {
  const names = source.lists.get("name");
  const values = names?.kind === "values" ? names.values : [];
  const domains = new Set(values.flatMap(({ context }) => context?.get("domain") ?? []));
  const unplaced = values.filter(({ context }) => !context?.has("domain"));
  if (unplaced.length > 0) {
    const texts = unplaced.map(({ spoken, out }) => quote(spoken.kind === "text" ? spoken.text : String(out ?? "...")));
    const problem = `Home Assistant's sentences cannot name ${listed(texts)}, for want of a domain`;
    report.warn(unplaced[0].line, problem, 'List each under "entities", with its "name" and a "domain" such as light.');
  } else if (values.length === 0) {
    const cure = 'Add a YAML file of the house, with its "entities", "areas" and "floors".';
    report.warn(0, "no device is named, so the sentences that name one are left out", cure);
  }
  if (domains.size === 0) return source;
  const isServed = (block: Block): boolean => block.domains?.some((domain) => domains.has(domain)) ?? true;
  const intents = source.intents.map((intent) => ({ ...intent, blocks: intent.blocks.filter(isServed) }));
  return { ...source, intents: intents.filter(({ blocks }) => blocks.length > 0) };
}
