// Gathers commands that come one at a time, from lines or from rows.
import { LIMITS } from "../limits.js";
import { tooManyCommands } from "../merge.js";
import { checkSlips } from "../slips.js";
import { blockOf, type CommandSource, emptySource, type Intent, quote, type Reporter } from "../source.js";
import { parseTemplate } from "../template.js";

export class CommandList {
  readonly source: CommandSource = { ...emptySource(), courtesies: true };
  private readonly intents: Map<string, Intent> = new Map();
  private readonly firstLines: Map<string, number> = new Map();

  constructor(private readonly report: Reporter) {}

  add(text: string, line: number, name: string = text, groups?: string[]): void {
    const { report } = this;
    const first = this.firstLines.get(text.toLowerCase());
    if (first) return report.warn(line, `${quote(text)} repeats ${report.where(first, line)}`, "Remove one of them.");
    if (this.firstLines.size === LIMITS.commands) throw tooManyCommands(line, report);
    this.firstLines.set(text.toLowerCase(), line);
    const [, arrow] = /^[^<]*?([-=]>)/.exec(text) ?? [];
    if (arrow) {
      const cure = 'To name intents, use a table with the columns "command" and "intent".';
      throw report.error(line, `"${arrow}" has no meaning in ${quote(text)}`, cure);
    }
    const sentence = { template: parseTemplate(text, line, report), line };
    checkSlips(text, line, report);
    if (!this.intents.has(name)) {
      this.intents.set(name, { name, line, groups, blocks: [blockOf([])] });
      this.source.intents.push(this.intents.get(name)!);
    }
    this.intents.get(name)!.blocks[0].sentences.push(sentence);
  }
}
