// YAML as a tree that remembers its lines, with checks of each value's kind.
import { createRequire } from "node:module";
import type * as Yaml from "yaml";
import type { SlotValue } from "../../../model/slots.js";
import { quote, splitLines, tidy, type Reporter } from "../source.js";

export interface Item {
  line: number;
  value: SlotValue | null | Item[] | Map<string, Item>;
  /** A scalar as it was written, so that 007 keeps its zeros. */
  text: string;
}

const QUOTE_TEMPLATES: string = 'Put a template that starts with a bracket or holds ": " or "#" in double quotes.';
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
      throw report.error(
        report.place(index + 1),
        "the YAML is nested too deeply",
        "Close its brackets, or flatten it.",
      );
    }
  });
}

export function parseYamlTree(text: string, report: Reporter): Item {
  // Loaded here, so that the commands that read no YAML do not wait for it.
  const yaml = createRequire(import.meta.url)("yaml") as typeof Yaml;
  const lineCounter = new yaml.LineCounter();
  const lines = splitLines(text.replace(/^\ufeff/, "").replaceAll("\u00a0", " "));
  refuseRunawayNesting(lines, report);
  const whole = lines.join("\n");
  // The library's own check for repeated keys takes quadratic time.
  const document = yaml.parseDocument(whole, { lineCounter, uniqueKeys: false, prettyErrors: false });
  const lineAt = (offset: number): number => report.place(lineCounter.linePos(offset).line);
  const [fault] = document.errors;
  if (fault) {
    const problem = fault.code === "MULTIPLE_DOCS" ? "a second document begins" : fault.message.slice(0, 120);
    const cure = `Check the quotes, and indent with spaces. ${QUOTE_TEMPLATES}`;
    throw report.error(lineAt(fault.pos[0]), `it is not valid YAML (${problem})`, cure);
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

  function convertScalar({ value, source = "", type, range }: Yaml.Scalar, line: number): Omit<Item, "line"> {
    const end = range?.[1] ?? 0;
    // YAML takes these for comments, but nobody writes a comment so.
    const [, cut] = (type === "PLAIN" && /^ *(#[^\s#]+) *$/m.exec(whole.slice(end, end + 80).split("\n")[0])) || [];
    if (cut && source === "" && /^#[\da-f]+$/i.test(cut)) return { value: cut, text: cut };
    if (cut && (source === "" || /^#\d/.test(cut))) {
      report.warn(line, `${quote(cut)} is taken for a comment`, "If it is part of the text, put the text in quotes.");
    }
    if (value === null) return { value, text: "" };
    const text = tidy(source);
    // 007 and 1.10 are names, which would lose digits as numbers.
    const isNumber = Number.isFinite(value) && [text, text.replace(/\.0$/, "")].includes(`${value as number}`);
    return { value: isNumber || typeof value === "boolean" ? (value as SlotValue) : text, text };
  }

  function convert(node: unknown, near: number, depth: number): Item {
    if (!yaml.isNode(node)) return { line: near, value: null, text: "" };
    const line = node.range ? lineAt(node.range[0]) : near;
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
    else Object.assign(item, convertScalar(node, line));
    if (node.anchor) anchors.set(node.anchor, { item, size: items - before });
    return item;
  }

  return convert(document.contents, report.place(1), 0);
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

export function oneOrMany(item: Item | undefined): Item[] {
  return !item || item.value === null ? [] : Array.isArray(item.value) ? item.value : [item];
}

/** The entry of a map. Anything else has none. */
export function fieldOf(item: Item | undefined, key: string): Item | undefined {
  return item?.value instanceof Map ? item.value.get(key) : undefined;
}

/** By YAML 1.1, as Home Assistant reads its switches. */
export function isTrue(item: Item | undefined): boolean {
  return /^(true|yes|on)$/i.test(item?.text ?? "");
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
