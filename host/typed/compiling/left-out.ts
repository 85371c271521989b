// Gathers what cannot be spoken or cannot match, so that each kind is told of once.
import { partsOf, type Phrase } from "../commands/resolve.js";
import { type Block, type Intent, listed, quote, type Reporter } from "../commands/source.js";

interface Cause {
  line: number;
  problem: string;
  cure: string;
  isWildcard?: boolean;
}

const LIST_IT: string = 'List what may be said as its "values".';

export class LeftOut {
  /** Each with the first line that uses it. */
  private readonly wildcards: Map<string, number> = new Map();
  private readonly names: { text: string; line: number }[] = [];
  private readonly sentences: Cause[] = [];
  private readonly intents: string[] = [];
  private first?: Error;

  constructor(private readonly report: Reporter) {}

  noteWildcards(phrase: Phrase, line: number): void {
    for (const part of partsOf(phrase)) {
      if ("parts" in part && part.wildcard && !this.wildcards.has(part.wildcard))
        this.wildcards.set(part.wildcard, line);
    }
  }

  noteName(text: string, line: number): void {
    this.names.push({ text, line });
  }

  /** Why no wording of a sentence is left. */
  causeOf(phrase: Phrase, line: number, block: Block, required: string[]): Cause {
    const parts = partsOf(phrase);
    const wildcard = parts.map((part) => "parts" in part && part.wildcard).find(Boolean);
    if (wildcard) {
      return {
        line,
        problem: `needs the wildcard {${wildcard}}, which cannot be spoken`,
        cure: LIST_IT,
        isWildcard: true,
      };
    }
    const empty = parts.find((part) => part.kind === "values" && part.values.length === 0);
    if (empty?.kind === "values" && block.requires.size + block.excludes.size === 0) {
      return { line, problem: `needs the list ${quote(empty.list)}, which has no values`, cure: "Give it some." };
    }
    const key = required[0] ?? [...block.requires.keys(), ...block.excludes.keys()][0];
    if (key === undefined) return { line, problem: "has no words to say", cure: "Add some, or remove it." };
    const cure = `Give a list's value the "context" that suits it, as in {${key}: ${block.requires.get(key)?.[0] ?? "..."}}.`;
    return { line, problem: `has no value to say whose context ${quote(key)} suits it`, cure };
  }

  noteSentence(cause: Cause): void {
    if (!cause.isWildcard && !this.report.isLibrary(cause.line)) this.sentences.push(cause);
  }

  noteIntent({ name }: Intent, causes: Cause[]): void {
    const cause = causes.find(({ isWildcard }) => isWildcard) ?? causes[0];
    if (cause.isWildcard) this.intents.push(name);
    this.first ??= this.report.error(cause.line, `${quote(name)} ${cause.problem}`, cause.cure);
  }

  /** For when nothing at all is left. */
  refusal(): Error {
    return this.first!;
  }

  warn(): void {
    const { report, intents } = this;
    const wildcards = [...this.wildcards.keys()].map((name) => `{${name}}`);
    const [are, them] = wildcards.length > 1 ? ["are wildcards", "them"] : ["is a wildcard", "it"];
    const [problems, cures]: string[][] = [[], []];
    if (wildcards.length > 0) {
      const whole = intents.length > 0 ? `, with the whole of ${listed(intents)}` : "";
      problems.push(
        `${listed(wildcards)} ${are}, which cannot be spoken, so the sentences that need ${them} are left out${whole}`,
      );
      cures.push(wildcards.length > 1 ? 'List what may be said as their "values".' : LIST_IT);
    }
    if (this.names.length > 0) {
      problems.push(
        `${listed(this.names.map(({ text }) => quote(text)))} cannot be spoken as English, and ${this.names.length > 1 ? "are" : "is"} left out`,
      );
      cures.push('Give such a name "aliases" in English words.');
    }
    const line = [...this.wildcards.values(), ...this.names.map((name) => name.line)][0];
    if (problems.length > 0) report.warn(report.isLibrary(line) ? 0 : line, problems.join("; "), cures.join(" "));
    const [first, ...more] = this.sentences;
    if (!first) return;
    const others =
      more.length > 0
        ? `, as are those of ${listed([...new Set(more.map(({ line }) => report.where(line, first.line)))])}`
        : "";
    report.warn(first.line, `this sentence ${first.problem}, so it is left out${others}`, first.cure);
  }
}
