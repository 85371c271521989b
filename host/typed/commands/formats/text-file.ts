// The plain format: a command on each line, which names its own intent.
import { type CommandSource, quote, type Reporter, splitLines } from "../source.js";
import { parseTemplate } from "../template.js";
import { CommandList } from "./command-list.js";
import { listItems } from "./list-marks.js";

interface Line {
  text: string;
  line: number;
  isMarked: boolean;
  groups?: string[];
}

/** Within a line, "#" begins a comment only between spaces, so that "channel #1" is a command. */
const COMMENT = /^(#|\/\/|;).*| (#|\/\/)( .*)?$| \/\/.*/;
const BLOCK_COMMENT = /(?<=^|\s)(?:\/\*(?:(?!\/\*)[^])*?\*\/|<!--(?:(?!<!--)[^])*?-->)/g;
/** A "#" that is probably meant to be said. */
const DOUBTFUL_COMMENT =
  /^#\d.*|(?<=\b(?:the|a|press|dial|hit|push|enter)) #(?: .*)?$| #(?: (?:\d.*|key|button|sign))?$/i;
const RULED_LINE = /^([-=_*~] ?){3,}$/;
const RIVAL = /^! ?(.+)$/;
/** The commands below it, up to the next, are in these groups. */
const GROUPS = /^@( ?[\p{L}\p{N}_-]+(, ?@?[\p{L}\p{N}_-]+)*)?$/u;
const PRONUNCIATION = /^([^ =()[\]{}<>|]+) ?= ?([^=>]*)$/;
/** PocketSphinx's, after a keyword. */
const THRESHOLD = / ?\/[\d.]+(e[-+]?\d+)?\/$/i;
const TITLE = /^((my|the|voice|list of) )*(commands?|phrases|sentences|keywords)( list)?$/i;

function linesOf(text: string, report: Reporter): Line[] {
  const items = listItems(splitLines(text.replace(BLOCK_COMMENT, (comment) => comment.replace(/[^\r\n]/g, ""))));
  return items.flatMap((item, index): Line[] => {
    const line = report.place(index + 1);
    const [doubt] = DOUBTFUL_COMMENT.exec(item.text) ?? [];
    if (doubt) {
      const cure = 'To have it said, write "number", "hash" or "pound". Start a comment with "//".';
      report.warn(line, `${quote(doubt.trim())} is taken for a comment`, cure);
    }
    if (THRESHOLD.test(item.text)) {
      report.warn(0, "PocketSphinx's thresholds are ignored", "Set the sensitivity when you listen.");
    }
    const text = item.text.replace(COMMENT, "").replace(THRESHOLD, "");
    const isUnderlined = /^={3,}$/.test(items[index + 1]?.text ?? "") && !items[index - 1]?.text;
    if (!text || RULED_LINE.test(text)) return [];
    return [{ text: isUnderlined ? `${text}:` : text, line, isMarked: item.isMarked }];
  });
}

/** Leaves out a list's title and headings, and the prose of a Markdown page. */
function withoutHeadings(lines: Line[], report: Reporter): Line[] {
  const marked = lines.filter(({ isMarked }) => isMarked).length;
  const introduces = (at: number): boolean => lines[at].text.endsWith(":") || lines[at + 1]?.isMarked;
  const isList = marked > 1 && lines.every(({ isMarked }, at) => isMarked || at === 0 || introduces(at));
  const isPage = marked > 0 && /\.(md|markdown)$/i.test(report.name);
  return lines.filter(({ text, line, isMarked }, at) => {
    const isTitle = at === 0 && lines.length > 1 && TITLE.test(text) && /^[A-Z]|^command$/.test(text);
    // A heading starts with a capital, and a command that only lacks its bullet seldom does.
    const isProse = !isMarked && (isPage || (isList && /^\p{Lu}/u.test(text)));
    if (!(isTitle || isProse || (text.endsWith(":") && at < lines.length - 1))) return true;
    const cure = 'Start it with "#" if it is one. If it is a command, start it with "- " and leave out any colon.';
    if (isMarked && isTitle) return true;
    report.warn(line, `${quote(text)} is taken for a heading, and is left out`, cure);
    return false;
  });
}

export function parseTextFile(whole: string, report: Reporter): CommandSource {
  const list = new CommandList(report);
  const lines: Line[] = [];
  let groups: string[] | undefined;
  for (const { text, line, isMarked } of linesOf(whole, report)) {
    const [[, rival], [, word, sounds]] = [RIVAL.exec(text) ?? [], PRONUNCIATION.exec(text) ?? []];
    if (GROUPS.test(text)) groups = text.split(/[@, ]+/).filter(Boolean);
    else if (rival) list.source.rivals.push({ template: parseTemplate(rival, line, report), line });
    else if (word) list.source.pronunciations.push({ word, sounds, line });
    else lines.push({ text, line, isMarked, groups });
  }
  const commands = withoutHeadings(lines, report);
  const rests = commands.map(({ text }, at) => text.startsWith(`${at + 1} `) && text.split(" ")[1].replace(/s$/, ""));
  // "1 minute" and "2 minutes" are commands as they stand.
  if (
    commands.length > 1 &&
    rests.every(Boolean) &&
    commands.some(({ text }) => text.split(" ").length > 2 || new Set(rests).size > 1)
  ) {
    report.warn(commands[0].line, "the numbers that start the lines must be said", 'To number a list, write "1. ".');
  }
  for (const { text, line, groups } of commands) list.add(text, line, text, groups);
  return { ...list.source, pronounces: "line" };
}
