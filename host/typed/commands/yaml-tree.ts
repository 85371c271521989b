// YAML as a tree that remembers its lines, with checks of each value's kind.
import { createRequire } from "node:module";
import type * as Yaml from "yaml";
import type { SlotValue } from "../../model/slots.js";
import { quote, splitLines, tidy, type Reporter } from "./source.js";

export interface Item {
  line: number;
  value: SlotValue | null | Item[] | Map<string, Item>;
  /** A scalar as it was written, so that 007 keeps its zeros. */
  text: string;
}

const QUOTE_TEMPLATES: string = 'Put a template that starts with a bracket or holds ": " in double quotes.';
const MOST_DEPTH: number = 40;
/** Aliases let a small file stand for a vast one. */
const MOST_ITEMS: number = 1_000_000;

/** The library takes minutes over runaway nesting. This rough count leaves ample room for templates' brackets. */
function refuseRunawayNesting(lines: string[], report: Reporter): void {
  let depth = 0;
  lines.forEach((line, index) => {
    for (const [bracket] of line.matchAll(/[[\]{}]/g)) {
      depth = Math.max(0, depth + ("[{".includes(bracket) ? 1 : -1));
      if (depth > 500) break;
    }
    if (depth > 500 || /^(?: *[-?:](?= )){100}/.test(line)) {
      throw report.error(index + 1, "the YAML is nested too deeply", "Close its brackets, or flatten it.");
    }
  });
}

export function parseYamlTree(text: string, report: Reporter): Item {
  // Loaded here, so that the commands that read no YAML do not wait for it.
  const yaml = createRequire(import.meta.url)("yaml") as typeof Yaml;
  const lineCounter = new yaml.LineCounter();
  const lines = splitLines(text.replace(/^\ufeff/, "").replaceAll("\u00a0", " "));
  refuseRunawayNesting(lines, report);
  // The library's own check for repeated keys takes quadratic time.
  const document = yaml.parseDocument(lines.join("\n"), { lineCounter, uniqueKeys: false, prettyErrors: false });
  const [fault] = document.errors;
  if (fault) {
    const problem = fault.code === "MULTIPLE_DOCS" ? "a second document begins" : fault.message.slice(0, 120);
    const cure = `Check the quotes, and indent with spaces. ${QUOTE_TEMPLATES}`;
    throw report.error(lineCounter.linePos(fault.pos[0]).line, `it is not valid YAML (${problem})`, cure);
  }
  const anchors = new Map<string, { item: Item; size: number }>();
  let items = 0;

  function convertMap(node: Yaml.YAMLMap, line: number, depth: number): Map<string, Item> {
    const entries = new Map<string, Item>();
    const inherited: Item[] = [];
    for (const pair of node.items) {
      const key = convert(pair.key, line, depth);
      const item = convert(pair.value, key.line, depth);
      if (key.text === "<<") inherited.push(...(Array.isArray(item.value) ? item.value : [item]));
      else if (entries.has(key.text)) {
        throw report.error(key.line, `${quote(key.text)} is defined twice`, "Join the two, or rename one.");
      } else entries.set(key.text, item.text ? item : { ...item, line: key.line });
    }
    for (const parent of inherited) {
      for (const [key, item] of mapOf(parent, '"<<"', report)) if (!entries.has(key)) entries.set(key, item);
    }
    return entries;
  }

  function convert(node: unknown, near: number, depth: number): Item {
    if (!yaml.isNode(node)) return { line: near, value: null, text: "" };
    const line = node.range ? lineCounter.linePos(node.range[0]).line : near;
    if (depth > MOST_DEPTH) throw report.error(line, "the YAML is nested too deeply", QUOTE_TEMPLATES);
    if (yaml.isAlias(node)) {
      const anchor = anchors.get(node.source);
      if (!anchor) throw report.error(line, `the alias *${node.source} has no anchor`, "Define it earlier.");
      items += anchor.size;
      if (items > MOST_ITEMS) throw report.error(line, "the aliases expand too far", "Use rules and lists instead.");
      return anchor.item;
    }
    const before = items++;
    const item: Item = { line, value: null, text: "" };
    if (yaml.isMap(node)) item.value = convertMap(node, line, depth + 1);
    else if (yaml.isSeq(node)) item.value = node.items.map((child) => convert(child, line, depth + 1));
    else if (node.value !== null) {
      item.text = tidy(node.source ?? "");
      const isTyped = typeof node.value === "boolean" || Number.isFinite(node.value);
      item.value = isTyped ? (node.value as SlotValue) : item.text;
    }
    if (node.anchor) anchors.set(node.anchor, { item, size: items - before });
    return item;
  }

  return convert(document.contents, 1, 0);
}

/** What is absent or empty counts as an empty map. */
export function mapOf(item: Item | undefined, what: string, report: Reporter): Map<string, Item> {
  if (!item || item.value === null) return new Map();
  if (item.value instanceof Map) return item.value;
  throw report.error(item.line, `${what} must be a map`, 'Write "name: value" lines, indented below it.');
}

/** What is absent or empty counts as an empty list. */
export function listOf(item: Item | undefined, what: string, report: Reporter): Item[] {
  if (!item || item.value === null) return [];
  if (Array.isArray(item.value)) return item.value;
  throw report.error(item.line, `${what} must be a list`, 'Start each of its entries with "- ".');
}

export function textOf(item: Item, what: string, report: Reporter): string {
  if (item.value === null) throw report.error(item.line, `${what} is empty`, "Fill it in, or remove it.");
  if (typeof item.value === "object") throw report.error(item.line, `${what} must be text`, QUOTE_TEMPLATES);
  return item.text;
}

export function scalarOf(item: Item, what: string, report: Reporter): SlotValue {
  if (item.value !== null && typeof item.value !== "object") return item.value;
  throw report.error(item.line, `${what} must be text, a number, true or false`, "Give it one such value.");
}
