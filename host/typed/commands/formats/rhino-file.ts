// A context of Picovoice's Rhino, as its console exports it: [one, of], (optional, choice), $type:slot and @macro.
import { blockOf, type CommandSource, emptySource, type List, quote, type Reporter, type Template } from "../source.js";
import { parseTemplate } from "../template.js";
import { fieldOf, type Item, listOf, mapOf, textOf } from "./yaml-tree.js";

const ORDINAL: string = "(st|nd|rd|th)";
const BUILT_IN = new Map<string, (slot: string) => string>([
  ["pv.Percent", (slot) => `{0..100:${slot}} percent`],
  ["pv.SingleDigitInteger", (slot) => `{0..9:${slot}}`],
  ["pv.TwoDigitInteger", (slot) => `{0..99:${slot}}`],
  ["pv.SingleDigitOrdinal", (slot) => `{1..9:${slot}}${ORDINAL}`],
  ["pv.TwoDigitOrdinal", (slot) => `{1..99:${slot}}${ORDINAL}`],
]);
const LETTERS: string = "abcdefghijklmnopqrstuvwxyz";
const CHARACTERS: Record<string, string> = { "pv.Alphabetic": LETTERS, "pv.Alphanumeric": `${LETTERS}0123456789` };
const SIGNS: Record<string, string> = { "[": "(", "]": ")", "(": "[", ")": "]" };

function templateOf(item: Item, report: Reporter): Template {
  let depth = 0;
  const written = textOf(item, "an expression", report);
  const text = written.replace(
    /\$([\w.]+)(?::(\w+))?|@(\w+)|[[\](),]/g,
    (sign, type?: string, slot?: string, macro?: string) => {
      if (macro) return `<${macro}>`;
      if (type && !slot) throw report.error(item.line, `${quote(sign)} names no slot`, `Write ${sign}:name.`);
      if (type) return BUILT_IN.get(type)?.(slot!) ?? `{${type}:${slot}}`;
      if (sign === ",") return depth > 0 ? " | " : " ";
      depth += "[(".includes(sign) ? 1 : -1;
      return ` ${SIGNS[sign]} `;
    },
  );
  return parseTemplate(text, item.line, report);
}

function characterList(characters: string, line: number): List {
  const values = [...characters].map((out) => {
    return { spoken: { kind: "text", text: out === "a" ? "a." : out, line } satisfies Template, out, line };
  });
  return { kind: "values", values };
}

export function parseRhinoContext(context: Item, report: Reporter): CommandSource {
  const source = emptySource();
  const entriesOf = (key: string): [name: string, items: Item[], line: number][] =>
    [...mapOf(fieldOf(context, key), `"${key}"`, report)].map(([name, item]) => [
      name,
      listOf(item, quote(name), report),
      item.line,
    ]);
  for (const [name, characters] of Object.entries(CHARACTERS))
    source.lists.set(name, characterList(characters, context.line));
  for (const [name, items] of entriesOf("slots")) {
    const values = items.map((item) => ({ spoken: templateOf(item, report), line: item.line }));
    source.lists.set(name, { kind: "values", values });
  }
  for (const [name, items] of entriesOf("macros")) {
    source.rules.set(name, {
      kind: "choice",
      parts: items.map((item) => ({ kind: "sequence", parts: [templateOf(item, report)] })),
    });
  }
  for (const [name, items, line] of entriesOf("expressions")) {
    if (items.length === 0)
      throw report.error(line, `the intent ${quote(name)} has no expressions`, "Add one, or remove it.");
    const sentences = items.map((item) => ({ template: templateOf(item, report), line: item.line }));
    source.intents.push({ name, line, blocks: [blockOf(sentences)] });
  }
  return source;
}
