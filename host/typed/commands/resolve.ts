// Replaces the names in templates by the rules and lists that they stand for.
import type { SlotValue } from "../../model/slots.js";
import { LIMITS, withCommas, type Effort } from "./limits.js";
import type { Slots } from "./slots.js";
import { HOME_LISTS, quote, tidy } from "./source.js";
import type { Block, CommandSource, List, ListValue, Range, Reporter, Template, Text } from "./source.js";

/** A template without names. What a rule or list stands for is one object, however often it is used. */
export type Phrase =
  | Text
  /** A wildcard is a choice of nothing. */
  | { kind: "sequence" | "choice" | "permutation"; parts: Phrase[]; wildcard?: string }
  | { kind: "rule"; body: Phrase }
  | { kind: "values"; list: string; slot: string | undefined; values: Value[] }
  | { kind: "range"; slot: string | undefined; range: Range };

export interface Value {
  spoken: Phrase;
  out: SlotValue;
  /** The keys that its block requires and it has, each with the slot that it fills, if any. */
  supplies: { key: string; slot?: string; value: SlotValue }[];
}

interface Resolved {
  phrase: Phrase;
  /** How deeply brackets and rules nest within it. */
  height: number;
}

/** A phrase, and all those within it. */
export function partsOf(phrase: Phrase): Phrase[] {
  const phrases = new Set([phrase]);
  for (const next of phrases) {
    if (next.kind === "rule") phrases.add(next.body);
    if ("parts" in next) for (const part of next.parts) phrases.add(part);
  }
  return [...phrases];
}

function allowedIn({ requires, excludes }: Block, { context }: ListValue): boolean {
  return [...(context ?? [])].every(([key, [value]]) => {
    const wanted = requires.get(key) ?? [];
    if (value === undefined) return true;
    return (wanted.length === 0 || wanted.includes(value)) && !excludes.get(key)?.includes(value);
  });
}

export class Resolver {
  /** By the context that they were resolved in. */
  private readonly global: Map<string, Map<string, Resolved>> = new Map();
  private known: Map<string, Resolved> = new Map();
  private block!: Block;
  private line: number = 0;
  /** The rules and lists that are being expanded. */
  private readonly open: string[] = [];
  private deepest: number = 0;

  constructor(
    private readonly source: CommandSource,
    private readonly slots: Slots,
    private readonly effort: Effort,
    private readonly report: Reporter,
  ) {}

  /** Makes a block's own rules, lists and context apply, within global rules too. */
  enter(block: Block): void {
    this.block = block;
    const context = JSON.stringify([
      [...block.requires],
      [...block.excludes],
      [...(block.contextSlots ?? [])],
      block.hasWildcards,
    ]);
    if (!this.global.has(context)) this.global.set(context, new Map());
    this.known = block.rules.size + block.lists.size > 0 ? new Map<string, Resolved>() : this.global.get(context)!;
    for (const [name, value] of block.fixed) this.slots.addValue(name, value, block.sentences[0].line);
  }

  sentence(template: Template, line: number): Phrase {
    this.line = line;
    return this.resolve(template, 0);
  }

  private resolve(template: Template, depth: number): Phrase {
    this.effort.spend(1);
    this.reach(depth);
    if (template.kind === "text") return template;
    if (template.kind === "rule") return this.rule(template.name, template.line, depth);
    if (template.kind === "list") return this.list(template.name, template.slot, template.line, depth);
    if (template.kind === "range") {
      const { range, slot, line } = template;
      return this.once(`{${JSON.stringify([range, slot])}}`, line, depth, () => this.range(range, slot, line));
    }
    // Brackets that are both optional and a choice count once.
    const isOptional = template.kind === "choice" && template.parts[0].kind !== "sequence";
    const inner = template.kind === "sequence" || isOptional ? depth : depth + 1;
    return { kind: template.kind, parts: template.parts.map((part) => this.resolve(part, inner)) };
  }

  private reach(depth: number): void {
    this.deepest = Math.max(this.deepest, depth);
    if (depth <= LIMITS.nesting) return;
    throw this.report.error(
      this.line,
      `brackets and rules nest beyond the limit of ${LIMITS.nesting}`,
      "Flatten them.",
    );
  }

  private once(name: string, line: number, depth: number, make: () => Phrase): Phrase {
    if (this.open.includes(name)) {
      const cycle = [...this.open.slice(this.open.indexOf(name)), name].join(" uses ");
      throw this.report.error(line, `${name} is recursive: ${cycle}`, "Write out the repeats that you need.");
    }
    if (!this.known.has(name)) {
      const outer = this.deepest;
      this.deepest = depth;
      this.open.push(name);
      const phrase = make();
      this.open.pop();
      this.known.set(name, { phrase, height: this.deepest - depth });
      this.deepest = outer;
    }
    const { phrase, height } = this.known.get(name)!;
    this.reach(depth + height);
    return phrase;
  }

  private rule(name: string, line: number, depth: number): Phrase {
    const body = this.block.rules.get(name) ?? this.source.rules.get(name);
    if (!body) {
      const cure = 'Check its spelling, or define it under "expansion_rules" in a YAML file.';
      throw this.report.error(line, `the rule <${name}> is not defined`, cure);
    }
    return this.once(`<${name}>`, line, depth, () => ({ kind: "rule", body: this.resolve(body, depth + 1) }));
  }

  private list(name: string, slot: string | undefined, line: number, depth: number): Phrase {
    const list: List | undefined = this.block.lists.get(name) ?? this.source.lists.get(name);
    if (list?.kind === "wildcard" || (!list && this.block.hasWildcards)) {
      return { kind: "choice", parts: [], wildcard: name };
    }
    if (!list) {
      const cure = HOME_LISTS.includes(name)
        ? 'Home Assistant fills it from your home; here, add a YAML file of the house, with its "entities", "areas" and "floors".'
        : 'Check its spelling, or define it under "lists" in a YAML file.';
      throw this.report.error(line, `the list {${name}} is not defined`, cure);
    }
    return this.once(slot === name ? `{${name}}` : `{${name}:${slot ?? "@"}}`, line, depth, () =>
      list.kind === "range" ? this.range(list.range, slot, line) : this.values(name, list.values, slot, depth),
    );
  }

  private range(range: Range, slot: string | undefined, line: number): Phrase {
    if (slot !== undefined) this.slots.addRange(slot, range, line);
    return { kind: "range", slot, range };
  }

  private supplies({ context, line }: ListValue): Value["supplies"] {
    return [...(context ?? [])].flatMap(([key, [value]]) => {
      if (!this.block.requires.has(key) || value === undefined) return [];
      const slot = this.block.contextSlots?.get(key);
      if (slot !== undefined) this.slots.addValue(slot, value, line);
      return [{ key, slot, value }];
    });
  }

  private values(list: string, all: ListValue[], slot: string | undefined, depth: number): Phrase {
    const values = all
      .filter((value) => allowedIn(this.block, value))
      .flatMap((value) => {
        const { spoken: template, out, line } = value;
        const supplies = this.supplies(value);
        const spoken = this.resolve(template, depth + 1);
        const entries =
          out !== undefined || slot === undefined
            ? [{ spoken, out: out ?? "" }]
            : this.texts(spoken, line).map((text) => ({
                spoken: { kind: "text", text, line } satisfies Phrase,
                out: tidy(text),
              }));
        if (slot !== undefined) for (const entry of entries) this.slots.addValue(slot, entry.out, line);
        return entries.map((entry) => ({ ...entry, supplies }));
      });
    return { kind: "values", list, slot, values };
  }

  /** A value with no "out" is whatever was said, so each wording of it is a value of its own. */
  private texts(phrase: Phrase, line: number): string[] {
    const refuse = (problem: string): Error => this.report.error(line, problem, 'Give the value an "out".');
    const check = (count: number): void => {
      this.effort.spend(count);
      if (count > LIMITS.slotValues) throw refuse(`a value has over ${withCommas(LIMITS.slotValues)} wordings`);
    };
    const join = (heads: string[], tails: string[]): string[] => {
      check(heads.length * tails.length);
      const joined = heads.flatMap((head) => tails.map((tail) => head + tail));
      this.effort.spend(joined.reduce((sum, text) => sum + (text.length >> 3), 0));
      return joined;
    };
    const permute = (parts: string[][]): string[] =>
      parts.length === 0
        ? [" "]
        : parts.flatMap((part, at) => join(join([" "], part), permute(parts.toSpliced(at, 1))));

    if (phrase.kind === "text") return [phrase.text];
    if (phrase.kind === "rule") return this.texts(phrase.body, line);
    if (phrase.kind === "values" || phrase.kind === "range") {
      throw refuse(`a value holds another list${phrase.slot ? `, for the slot ${quote(phrase.slot)}` : ""}`);
    }
    const parts = phrase.parts.map((part) => this.texts(part, line));
    if (phrase.kind === "sequence") return parts.reduce(join, [""]);
    const texts = phrase.kind === "choice" ? parts.flat() : permute(parts);
    check(texts.length);
    return texts;
  }
}
