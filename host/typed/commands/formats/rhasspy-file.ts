// Rhasspy's sentences.ini, with the values of its slots in the folder "slots" beside it.
import { existsSync } from "node:fs";
import { join } from "node:path";
import type { SlotValue } from "../../../model/slots.js";
import { LIMITS, withCommas } from "../limits.js";
import { readText } from "../read-text.js";
import {
  blockOf,
  type CommandSource,
  emptySource,
  quote,
  type Reporter,
  splitLines,
  type Template,
  tidy,
} from "../source.js";
import { type Expression, parseExpression } from "./rhasspy-syntax.js";

type Tag = Extract<Expression, { kind: "tag" }>;
type Reference = Extract<Expression, { kind: "rule" | "slot" }>;
type Wording = { spoken: string; written: string };

const SECTION = /^\[([^[\]|]+)\]$/;
const MOST_STEPS: number = 1_000_000;

function linesOf(text: string, report: Reporter): { text: string; line: number }[] {
  return splitLines(text)
    .map((written, index) => ({ text: tidy(written).replace(/^[#;].*| # .*/, ""), line: report.place(index + 1) }))
    .filter(({ text }) => text);
}

/** Alone on a line of any other format, a word in square brackets would be an optional command. */
export function looksLikeRhasspy(text: string, report: Reporter): boolean {
  const lines = linesOf(text, report).map(({ text }) => text);
  return lines.some(
    (line, at) =>
      /^\[[A-Z][a-z]*[A-Z_]\w*\]$/.test(line) || (at === 0 && lines.length > 1 && /^\[[\w.-]+\]$/.test(line)),
  );
}

function converted(text: string, converter: string | undefined): SlotValue {
  if (converter === "bool") return !/^(0|false)$/i.test(text);
  if (converter === "lower" || converter === "upper")
    return converter === "lower" ? text.toLowerCase() : text.toUpperCase();
  const isNumber =
    converter === "int" || converter === "float" ? Number.isFinite(Number(text)) : `${Number(text)}` === text;
  return isNumber ? Number(text) : text;
}

class Translation {
  readonly source: CommandSource = emptySource();
  readonly rules: Map<string, Expression> = new Map();
  private readonly slots: Map<string, Expression> = new Map();
  private steps: number = 0;

  constructor(
    private readonly report: Reporter,
    private readonly folder: string | undefined,
  ) {}

  private slot({ name, line }: Reference): Expression {
    if (!this.slots.has(name)) {
      const path = this.folder !== undefined && !name.includes("..") && join(this.folder, "slots", name);
      if (!path || !existsSync(path)) {
        const cure = `Put them in the file slots/${name} beside this one, or write them out, as in (kitchen | hall).`;
        throw this.report.error(line, `the values of Rhasspy's slot $${name} are not given`, cure);
      }
      const report = this.report.forFile(path);
      const lines = linesOf(readText(path, LIMITS.fileBytes), report);
      const parts = lines.map((value) => parseExpression(value.text, "", value.line, report));
      this.slots.set(name, { kind: "choice", parts, line });
    }
    return this.slots.get(name)!;
  }

  private follow(reference: Reference, depth: number): Expression {
    const { kind, name, line } = reference;
    const body = kind === "slot" ? this.slot(reference) : this.rules.get(name);
    if (!body) throw this.report.error(line, `the rule <${name}> is not defined`, 'Define it, as "name = words".');
    if (depth <= 4 * LIMITS.nesting) return body;
    throw this.report.error(
      line,
      `${quote(name)} is recursive, or nests too deeply`,
      "Write out the repeats that you need.",
    );
  }

  private spend(steps: number, line: number): void {
    if ((this.steps += steps) <= MOST_STEPS) return;
    throw this.report.error(line, `the rules expand to over ${withCommas(MOST_STEPS)} parts`, "Simplify them.");
  }

  private wordings(expression: Expression, depth: number): Wording[] {
    const { kind, line, written } = expression;
    let all: Wording[];
    if (kind === "range" || kind === "tag") {
      throw this.report.error(line, `a tag holds words and a ${kind}`, "Tag only the part that is the slot's value.");
    } else if (kind === "word") all = [{ spoken: expression.text, written: expression.text }];
    else if ("name" in expression) all = this.wordings(this.follow(expression, depth), depth + 1);
    else if (kind === "choice") all = expression.parts.flatMap((part) => this.wordings(part, depth + 1));
    else {
      all = [{ spoken: "", written: "" }];
      for (const tails of expression.parts.map((part) => this.wordings(part, depth + 1))) {
        this.spend(all.length * tails.length, line);
        all = all.flatMap((head) =>
          tails.map((tail) => ({
            spoken: `${head.spoken} ${tail.spoken}`,
            written: `${head.written} ${tail.written}`,
          })),
        );
      }
    }
    this.spend(all.length, line);
    return written === undefined ? all : all.map(({ spoken }) => ({ spoken, written }));
  }

  /** A tag's words become a list, but each range among its choices stays a range. */
  private tagged(tag: Tag, depth: number): Template {
    const { name: slot, line } = tag;
    const [parts, wordings]: [Template[], Wording[][]] = [[], []];
    const add = (expression: Expression, level: number): void => {
      const { kind, written } = expression;
      this.spend(1, line);
      if (kind === "range") parts.push({ kind, range: expression.range, slot, line });
      else if (written === undefined && (kind === "rule" || kind === "slot"))
        add(this.follow(expression, level), level + 1);
      else if (written === undefined && "parts" in expression && (kind === "choice" || expression.parts.length === 1)) {
        for (const part of expression.parts) add(part, level + 1);
      } else wordings.push(this.wordings(expression, level));
    };
    add(tag.body, depth);
    const said = wordings.flat().filter(({ spoken, written }) => tidy(spoken + written));
    if (said.length < wordings.flat().length) parts.push({ kind: "sequence", parts: [] });
    const values = said.map(({ spoken, written }) => ({
      spoken: { kind: "text", text: tidy(spoken), line } satisfies Template,
      out: converted(tag.written ?? tidy(written), tag.converter),
      line,
    }));
    const name = `${slot} of ${this.report.name} ${this.source.lists.size}`;
    this.source.lists.set(name, { kind: "values", values });
    return { kind: "choice", parts: values.length > 0 ? [...parts, { kind: "list", name, slot, line }] : parts };
  }

  template(expression: Expression, depth: number): Template {
    const { kind, line } = expression;
    this.spend(1, line);
    if (kind === "word") return { kind: "text", text: expression.text, line };
    if (kind === "range") return { kind, range: expression.range, slot: undefined, line };
    if (kind === "tag") return this.tagged(expression, depth);
    if ("name" in expression) return this.template(this.follow(expression, depth), depth + 1);
    const parts = expression.parts.map((part) => this.template(part, depth + 1));
    const gap: Template = { kind: "text", text: " ", line };
    if (kind === "sequence") return { kind, parts: [gap, ...parts.flatMap((part) => [part, gap])] };
    return { kind: "choice", parts };
  }
}

export function parseRhasspyFile(text: string, report: Reporter, folder: string | undefined): CommandSource {
  const translation = new Translation(report, folder);
  const sections: { name: string; line: number; sentences: Expression[] }[] = [];
  for (const { text: entry, line } of linesOf(text, report)) {
    const [[, name], section] = [SECTION.exec(entry) ?? [], sections.at(-1)];
    const [, rule, body] = /^([\w-]+) ?= ?(.*)/.exec(entry) ?? [];
    if (name) sections.push({ name: name.trim(), line, sentences: [] });
    else if (!section) {
      const problem = `this looks like Rhasspy's sentences.ini, but ${quote(entry)} is under no intent`;
      throw report.error(line, problem, "Put a line such as [LightOn] above it.");
    } else if (rule)
      translation.rules.set(`${section.name}.${rule}`, parseExpression(body, section.name, line, report));
    else section.sentences.push(parseExpression(entry.replace(/^\\/, ""), section.name, line, report));
  }
  for (const { name, line, sentences } of sections) {
    const block = blockOf(
      sentences.map((sentence) => ({ template: translation.template(sentence, 0), line: sentence.line })),
    );
    if (sentences.length > 0) translation.source.intents.push({ name, line, blocks: [block] });
    else if (![...translation.rules.keys()].some((rule) => rule.startsWith(`${name}.`))) {
      report.warn(
        line,
        `[${name}] is taken for one of Rhasspy's intents, and has no sentences`,
        "Add some, or remove it.",
      );
    }
  }
  return translation.source;
}
