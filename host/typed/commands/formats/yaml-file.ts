// Home Assistant's sentence-template format.
import type { SlotValue } from "../../../model/slots.js";
import { checkSlips } from "../slips.js";
import { emptySource, quote } from "../source.js";
import type { Block, CommandSource, Context, Definitions, Intent, List, ListValue, Range } from "../source.js";
import type { OwnPronunciation, Reporter, Sentence } from "../source.js";
import { checkRange, isTemplate, parseTemplate } from "../template.js";
import { fieldOf, isTrue, type Item, listOf, mapOf, oneOrMany, scalarOf, textOf } from "./yaml-tree.js";

/** The keys of each kind of map: those that are read, and those that have no bearing on speech. */
const KEYS = {
  file: [
    "language intents lists expansion_rules skip_words rivals pronunciations entities areas floors",
    "settings responses fixtures tests timers media",
  ],
  intent: ["data groups", ""],
  block: [
    "sentences slots lists expansion_rules requires_context excludes_context required_keywords name_domains inferred_domain",
    "response metadata settings example speech_to_phrase",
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

export function spokenSentenceOf(item: Item, report: Reporter): Sentence {
  const sentence = sentenceOf(item, "a sentence", report);
  checkSlips(item.text, item.line, report);
  return sentence;
}

function plain({ value }: Item): unknown {
  if (value instanceof Map) return Object.fromEntries([...value].map(([key, item]) => [key, plain(item)]));
  return Array.isArray(value) ? value.map(plain) : value;
}

/** A slot has one value on a device, so a list or a map travels as its JSON. */
function slotValueOf(item: Item): SlotValue {
  return typeof item.value === "object" ? JSON.stringify(plain(item)) : item.value;
}

function contextOf(item: Item | undefined, report: Reporter): Context {
  const context: Context = new Map();
  for (const [key, entry] of mapOf(item, "a context", report)) {
    const inner = entry.value instanceof Map ? entry.value.get("value") : entry;
    context.set(key, oneOrMany(inner).map(slotValueOf));
  }
  return context;
}

function contextSlotsOf(item: Item | undefined, report: Reporter): Map<string, string> {
  const slots = new Map<string, string>();
  for (const [key, entry] of mapOf(item, "a context", report)) {
    const slot = fieldOf(entry, "slot");
    if (slot?.value && !/^(no|off)$/i.test(slot.text)) slots.set(key, isTrue(slot) ? key : slot.text);
  }
  return slots;
}

function listValueOf(item: Item, report: Reporter): ListValue {
  const { line } = item;
  if (!(item.value instanceof Map)) {
    const text = textOf(item, "a list's value", report);
    checkSlips(text, line, report, "value");
    if (isTemplate(text)) return { spoken: parseTemplate(text, line, report), line };
    return { spoken: { kind: "text", text, line }, out: scalarOf(item, "a list's value", report), line };
  }
  const fields = fieldsOf(item, "value", "a list's value", report);
  const [spoken, out] = [fields.get("in"), fields.get("out")];
  if (!spoken) throw report.error(line, 'a value has no "in"', 'Give the words to say as "in", or quote the value.');
  const text = textOf(spoken, '"in"', report);
  checkSlips(text, spoken.line, report, "value");
  if (out?.value === null)
    report.warn(out.line, '"out" is empty, so the value is what was said', "Fill it in, or remove it.");
  return {
    spoken: isTemplate(text) ? parseTemplate(text, spoken.line, report) : { kind: "text", text, line: spoken.line },
    out: out && out.value !== null ? slotValueOf(out) : undefined,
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
  if (isTrue(fields.get("wildcard"))) return { kind: "wildcard" };
  if (Array.isArray(fields.get("values")?.value)) return { kind: "values", values };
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

/** @param domainGroups the sets of domains that `name_domains` may name */
export function dataBlockOf(item: Item, report: Reporter, domainGroups?: Item): Block {
  const fields = fieldsOf(item, "block", 'an entry of "data"', report);
  const sentences = listOf(fields.get("sentences"), '"sentences"', report);
  if (sentences.length === 0) {
    throw report.error(item.line, 'an entry of "data" has no sentences', 'List them below "sentences:".');
  }
  const fixed = [...mapOf(fields.get("slots"), '"slots"', report)].filter(([, { value }]) => value !== null);
  const keywords = oneOrMany(fields.get("required_keywords"));
  const block: Block = {
    ...definitionsOf(fields, report),
    sentences: sentences.map((sentence) => spokenSentenceOf(sentence, report)),
    fixed: new Map(fixed.map(([name, value]) => [name, slotValueOf(value)])),
    requires: contextOf(fields.get("requires_context"), report),
    excludes: contextOf(fields.get("excludes_context"), report),
    contextSlots: contextSlotsOf(fields.get("requires_context"), report),
    keywords: keywords.length > 0 ? keywords.map((word) => textOf(word, "a keyword", report).toLowerCase()) : undefined,
  };
  const [named, inferred] = [fields.get("name_domains"), fields.get("inferred_domain")];
  const domains = oneOrMany(fieldOf(domainGroups, named?.text ?? "") ?? named);
  if (domains.length > 0) block.requires.set("domain", domains.map(slotValueOf));
  else if (inferred?.text) block.fixed.set("domain", inferred.text);
  return block;
}

function intentsOf(item: Item | undefined, report: Reporter): Intent[] {
  return [...mapOf(item, '"intents"', report)].map(([name, intent]) => {
    const what = `the intent ${quote(name)}`;
    const fields = intent.value instanceof Map ? fieldsOf(intent, "intent", what, report) : undefined;
    const groups = oneOrMany(fields?.get("groups")).map((group) => textOf(group, "a group's name", report));
    const blocks = listOf(fields?.get("data"), '"data"', report).map((entry) => dataBlockOf(entry, report));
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

export function parseYamlFile(tree: Item, report: Reporter): CommandSource {
  const fields = fieldsOf(tree, "file", "the file", report);
  const language = fields.get("language");
  if (language && !/^(en([-_].*)?|english)$/i.test(language.text)) {
    const cure = 'Write "language: en". Commands in other languages can be recorded, with --takes.';
    throw report.error(language.line, `typed commands must be in English, not ${quote(language.text)}`, cure);
  }
  return {
    ...emptySource(),
    ...definitionsOf(fields, report),
    intents: intentsOf(fields.get("intents"), report),
    skipWords: listOf(fields.get("skip_words"), '"skip_words"', report).map((item) => ({
      kind: "text",
      text: textOf(item, "a skip word", report),
      line: item.line,
    })),
    rivals: listOf(fields.get("rivals"), '"rivals"', report).map((item) => sentenceOf(item, "a rival", report)),
    pronunciations: pronunciationsOf(fields.get("pronunciations"), report),
  };
}
