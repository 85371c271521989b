// Home Assistant's sentence-template format.
import type { SlotValue } from "../../model/slots.js";
import { LIMITS } from "./limits.js";
import { quote } from "./source.js";
import type { Block, CommandSource, Context, Definitions, Intent, List, ListValue, Range } from "./source.js";
import type { OwnPronunciation, Reporter, Sentence } from "./source.js";
import { checkRange, isTemplate, parseTemplate } from "./template.js";
import { tooManyCommands } from "./text-file.js";
import { listOf, mapOf, parseYamlTree, scalarOf, textOf, type Item } from "./yaml-tree.js";

/** The keys of each kind of map: those that are read, and those that have no bearing on speech. */
const KEYS = {
  file: ["language intents lists expansion_rules skip_words rivals pronunciations", "settings responses"],
  intent: ["data groups", ""],
  block: [
    "sentences slots lists expansion_rules requires_context excludes_context",
    "response metadata settings required_keywords example",
  ],
  list: ["values range wildcard", ""],
  value: ["in out context", "metadata"],
  range: ["from to step fractions multiplier", "type digits words words_language"],
} as const;
const FRACTIONS = new Map<string, number[]>([
  ["halves", [5]],
  ["tenths", [1, 2, 3, 4, 5, 6, 7, 8, 9]],
]);

/** A map's entries. A misspelt key would change the commands unseen, so it gets a warning. */
function fieldsOf(item: Item, kind: keyof typeof KEYS, what: string, report: Reporter): Map<string, Item> {
  const fields = mapOf(item, what, report);
  const [read, ignored] = KEYS[kind].map((keys) => keys.split(" "));
  for (const [key, { line }] of fields) {
    if (read.includes(key) || ignored.includes(key)) continue;
    report.warn(line, `the key ${quote(key)} is not known, and is ignored`, `Here it may be ${read.join(", ")}.`);
  }
  return fields;
}

function sentenceOf(item: Item, what: string, report: Reporter): Sentence {
  return { template: parseTemplate(textOf(item, what, report), item.line, report), line: item.line };
}

function oneOrMany(item: Item): Item[] {
  return Array.isArray(item.value) ? item.value : item.value === null ? [] : [item];
}

/** A slot has one value on a device, so a list of them travels as its JSON. */
function slotValueOf(item: Item, what: string, report: Reporter): SlotValue {
  if (!Array.isArray(item.value)) return scalarOf(item, what, report);
  return JSON.stringify(item.value.map((entry) => scalarOf(entry, what, report)));
}

function contextOf(item: Item | undefined, report: Reporter): Context {
  const context: Context = new Map();
  for (const [key, entry] of mapOf(item, "a context", report)) {
    const inner = entry.value instanceof Map ? entry.value.get("value") : entry;
    const values = inner ? oneOrMany(inner).map((value) => scalarOf(value, `the context ${quote(key)}`, report)) : [];
    context.set(key, values);
  }
  return context;
}

function listValueOf(item: Item, report: Reporter): ListValue {
  const { line } = item;
  if (!(item.value instanceof Map)) {
    const text = textOf(item, "a list's value", report);
    if (isTemplate(text)) return { spoken: parseTemplate(text, line, report), line };
    return { spoken: { kind: "text", text, line }, out: scalarOf(item, "a list's value", report), line };
  }
  const fields = fieldsOf(item, "value", "a list's value", report);
  const [spoken, out] = [fields.get("in"), fields.get("out")];
  if (!spoken) throw report.error(line, 'a value has no "in"', 'Give the words to say as "in", or quote the value.');
  const text = textOf(spoken, '"in"', report);
  return {
    spoken: isTemplate(text) ? parseTemplate(text, spoken.line, report) : { kind: "text", text, line: spoken.line },
    out: out && out.value !== null ? slotValueOf(out, '"out"', report) : undefined,
    context: contextOf(fields.get("context"), report),
    line,
  };
}

function rangeOf(item: Item, report: Reporter): Range {
  const fields = fieldsOf(item, "range", "a range", report);
  const numberAt = (key: string, fallback?: number): number => {
    const field = fields.get(key);
    const value = field ? Number(field.text || NaN) : fallback;
    if (value !== undefined && Number.isFinite(value)) return value;
    throw report.error((field ?? item).line, `a range needs a number as "${key}"`, `Write, say, "${key}: 10".`);
  };
  const fractions = fields.get("fractions");
  const tenths = fractions ? FRACTIONS.get(fractions.text) : [];
  if (!tenths) throw report.error(fractions!.line, "these fractions are not known", 'Use "halves" or "tenths".');
  const [from, to, step, multiplier] = [
    numberAt("from"),
    numberAt("to"),
    numberAt("step", 1),
    numberAt("multiplier", 1),
  ];
  return checkRange({ from, to, step, tenths, multiplier }, item.line, report);
}

function listDefinitionOf(name: string, item: Item, report: Reporter): List {
  const what = `the list ${quote(name)}`;
  const cure = 'Put "values:" or "range:" below its name, and its content below that.';
  if (Array.isArray(item.value)) throw report.error(item.line, `${what} lacks the key "values"`, cure);
  const fields = fieldsOf(item, "list", what, report);
  const values = listOf(fields.get("values"), '"values"', report).map((value) => listValueOf(value, report));
  if (values.length > 0) return { kind: "values", values };
  if (fields.has("range")) return { kind: "range", range: rangeOf(fields.get("range")!, report) };
  if (/^(true|yes|on)$/i.test(fields.get("wildcard")?.text ?? "")) return { kind: "wildcard" };
  throw report.error(item.line, `${what} has no values`, cure);
}

function definitionsOf(fields: Map<string, Item>, report: Reporter): Definitions {
  const rules = [...mapOf(fields.get("expansion_rules"), '"expansion_rules"', report)];
  const lists = [...mapOf(fields.get("lists"), '"lists"', report)];
  return {
    rules: new Map(rules.map(([name, item]) => [name, sentenceOf(item, `the rule <${name}>`, report).template])),
    lists: new Map(lists.map(([name, item]) => [name, listDefinitionOf(name, item, report)])),
  };
}

function blockOf(item: Item, report: Reporter): Block {
  const fields = fieldsOf(item, "block", 'an entry of "data"', report);
  const sentences = listOf(fields.get("sentences"), '"sentences"', report);
  if (sentences.length === 0) {
    throw report.error(item.line, 'an entry of "data" has no sentences', 'List them below "sentences:".');
  }
  const fixed = [...mapOf(fields.get("slots"), '"slots"', report)].filter(([, { value }]) => value !== null);
  return {
    ...definitionsOf(fields, report),
    sentences: sentences.map((sentence) => sentenceOf(sentence, "a sentence", report)),
    fixed: new Map(fixed.map(([name, value]) => [name, slotValueOf(value, `the slot ${quote(name)}`, report)])),
    requires: contextOf(fields.get("requires_context"), report),
    excludes: contextOf(fields.get("excludes_context"), report),
  };
}

function intentsOf(item: Item | undefined, report: Reporter): Intent[] {
  let commands = 0;
  return [...mapOf(item, '"intents"', report)].map(([name, intent]) => {
    const what = `the intent ${quote(name)}`;
    const fields = intent.value instanceof Map ? fieldsOf(intent, "intent", what, report) : undefined;
    const named = fields?.get("groups");
    const groups = named && oneOrMany(named).map((group) => textOf(group, "a group's name", report));
    const blocks = listOf(fields?.get("data"), '"data"', report).map((entry) => {
      const block = blockOf(entry, report);
      commands += block.sentences.length;
      if (commands > LIMITS.commands) throw tooManyCommands(entry.line, report);
      return block;
    });
    if (!name) throw report.error(intent.line, "an intent has no name", "Give it one.");
    if (blocks.length > 0) return { name, line: intent.line, blocks, groups };
    throw report.error(intent.line, `${what} has no data`, 'Put "data:" below it, and "- sentences:" below that.');
  });
}

function pronunciationsOf(item: Item | undefined, report: Reporter): OwnPronunciation[] {
  return [...mapOf(item, '"pronunciations"', report)].flatMap(([word, entry]) =>
    (entry.value === null ? [entry] : oneOrMany(entry)).map((sounds) => ({
      word,
      sounds: textOf(sounds, `the pronunciation of ${quote(word)}`, report),
      line: sounds.line,
    })),
  );
}

export function parseYamlFile(text: string, report: Reporter): CommandSource {
  const tree = parseYamlTree(text, report);
  if (tree.value !== null && !(tree.value instanceof Map && tree.value.has("intents"))) {
    const cure = 'Put the commands below "intents:", or list one on each line of a .txt file.';
    throw report.error(tree.line, 'the key "intents" is missing', cure);
  }
  const fields = fieldsOf(tree, "file", "the file", report);
  const language = fields.get("language");
  if (language && !/^(en([-_].*)?|english)$/i.test(language.text)) {
    const cure = 'Write "language: en". Commands in other languages can be recorded, with --takes.';
    throw report.error(language.line, `typed commands must be in English, not ${quote(language.text)}`, cure);
  }
  return {
    ...definitionsOf(fields, report),
    intents: intentsOf(fields.get("intents"), report),
    skipWords: listOf(fields.get("skip_words"), '"skip_words"', report).map((item) => ({
      kind: "text",
      text: textOf(item, "a skip word", report),
      line: item.line,
    })),
    courtesies: false,
    rivals: listOf(fields.get("rivals"), '"rivals"', report).map((item) => sentenceOf(item, "a rival", report)),
    pronunciations: pronunciationsOf(fields.get("pronunciations"), report),
  };
}
