// The plain format: a command on each line, which names its own intent.
import { LIMITS, withCommas } from "./limits.js";
import { quote, splitLines, tidy, type Block, type CommandSource, type Reporter } from "./source.js";
import { parseTemplate } from "./template.js";

/** Within a line, "#" begins a comment only between spaces, so that "channel #1" is a command. */
const COMMENT = /^#.*| #( .*)?$/;
const RIVAL = /^! ?(.+)$/;
/** The commands below it, up to the next, are in these groups. */
const GROUPS = /^@( ?[\p{L}\p{N}_-]+(, ?@?[\p{L}\p{N}_-]+)*)?$/u;
const PRONUNCIATION = /^([^ =()[\]{}<>|]+) ?= ?([^=]*)$/;

export function tooManyCommands(line: number, report: Reporter): Error {
  const problem = `there are more than the limit of ${withCommas(LIMITS.commands)} commands`;
  return report.error(line, problem, "Join similar ones into templates with lists, or split the file.");
}

export function parseTextFile(text: string, report: Reporter): CommandSource {
  const source: CommandSource = {
    intents: [],
    rules: new Map(),
    lists: new Map(),
    skipWords: [],
    courtesies: true,
    rivals: [],
    pronunciations: [],
  };
  const firstLines = new Map<string, number>();
  let groups: string[] | undefined;
  splitLines(text).forEach((written, index) => {
    const [name, line] = [tidy(written).replace(COMMENT, ""), index + 1];
    if (!name) return;
    const [, word, sounds] = PRONUNCIATION.exec(name) ?? [];
    const first = firstLines.get(name.toLowerCase());
    const [, rival] = RIVAL.exec(name) ?? [];
    if (GROUPS.test(name)) groups = name.split(/[@, ]+/).filter(Boolean);
    else if (rival) source.rivals.push({ template: parseTemplate(rival, line, report), line });
    else if (word) source.pronunciations.push({ word, sounds, line });
    else if (first) report.warn(line, `${quote(name)} repeats line ${first}`, "Remove one of them.");
    else {
      if (source.intents.length === LIMITS.commands) throw tooManyCommands(line, report);
      firstLines.set(name.toLowerCase(), line);
      const block: Block = {
        sentences: [{ template: parseTemplate(name, line, report), line }],
        rules: source.rules,
        lists: source.lists,
        fixed: new Map(),
        requires: new Map(),
        excludes: new Map(),
      };
      source.intents.push({ name, line, blocks: [block], groups });
    }
  });
  return source;
}
