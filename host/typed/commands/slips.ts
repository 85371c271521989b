// Catches what parses as a template but is probably not what its author meant.
import { quote, type Reporter } from "./source.js";

interface Slip {
  /** Tried on the text without its escapes, lists and rules. */
  pattern: RegExp;
  /** Nobody means it. Any other slip gets a warning, as somebody might. */
  isError?: boolean;
  /** Whether it is a slip in a list's value too. */
  inValues?: boolean;
  explain: (found: string, ...groups: string[]) => [problem: string, cure: string];
}

const asRange = (found: string, low: string, high: string): [string, string] => [
  `${quote(found)} is read as two numbers, not as a range`,
  `For a range, write {${low}..${high}:number}.`,
];
const asChoice = (parts: string[]): string => `(${parts.map((part) => part.trim()).join("|")})`;

const SLIPS: Slip[] = [
  { pattern: /[([]?(?<![\d.])(-?\d+) ?(?:\.{2,3}|…) ?(-?\d+)[)\]]?/, isError: true, inValues: true, explain: asRange },
  { pattern: /[([] ?(\d+) ?(?:-|to) ?(\d+) ?[)\]]/, isError: true, inValues: true, explain: asRange },
  { pattern: /(?<![\w-])(\d+) ?[-~] ?(\d+)(?![\w-])/, inValues: true, explain: asRange },
  {
    pattern: /\$([a-z_]\w*)/i,
    isError: true,
    explain: (found, name) => [
      `${quote(found)} would be said as "dollars ${name}"`,
      `For a list, write {${name}}, and give its values under "lists" in a YAML file.`,
    ],
  },
  {
    // Not initials or units, such as A/C and km/h.
    pattern: /(?<![\p{L}/])\p{L}{2,}(?: ?\/ ?\p{L}{2,})+/u,
    inValues: true,
    explain: (found) => [
      `${quote(found)} is said as all its words, one after another`,
      `For a choice, write ${asChoice(found.split("/"))}, or give each its own line to tell them apart.`,
    ],
  },
  {
    pattern: /[([]([^()[\]|;,]+(?:,(?!\d{3})[^()[\]|;,]+)+)[)\]]/,
    inValues: true,
    explain: (found, inside) => [
      `${quote(found)} is said as all its words, one after another`,
      `For a choice, write ${found[0]}${asChoice(inside.split(",")).slice(1, -1)}${found.at(-1)}.`,
    ],
  },
  {
    pattern: /\(([\p{L}' ]+(?: or [\p{L}' ]+)+)\)/u,
    explain: (found, inside) => [
      `${quote(found)} is said with its "or"`,
      `For a choice, write ${asChoice(inside.split(" or "))}.`,
    ],
  },
  {
    pattern: /(\p{L}+)\((e?s)\)/u,
    inValues: true,
    explain: (found, word, ending) => [
      `${quote(found)} must be said as "${word}${ending}"`,
      `For an ending that may be left out, write ${word}[${ending}].`,
    ],
  },
  {
    pattern: /(\p{L}+)-$/u,
    explain: (found, word) => [`${quote(found)} is said as "${word}"`, `For the sign, write "${word} minus".`],
  },
  {
    pattern: /(?<=\p{L} ?)(?:=|→|\t)(?= ?\p{L})|(?<=^\w+): (?=\p{L})|(?<=\p{L}): (?=\w+_\w+$)/u,
    explain: (found) => [
      `the words on both sides of ${quote(found.trim())} must be said, as one command`,
      'To name intents, use a table with the columns "command" and "intent".',
    ],
  },
];

/** The text with what stands within brackets left out. */
function outermost(text: string): string {
  let depth = 0;
  return text.replace(/[([]|[)\]]|[^()[\]]+/g, (token) => {
    if ("([".includes(token)) return depth++ === 0 ? "_" : "";
    if (")]".includes(token)) depth--;
    return depth > 0 || ")]".includes(token) ? "" : token;
  });
}

function checkSeparators(text: string, plain: string, line: number, report: Reporter): void {
  const outer = outermost(plain);
  const countWords = (part: string): number => part.trim().split(" ").length;
  const [choices, clauses] = [outer.split("|"), outer.split(/,(?!\d)/)];
  if (choices.length > 1 && choices.some((part) => countWords(part) > 1)) {
    const [, before, choice, after] = /^(.*?)([^ |]+(?: ?\| ?[^ |]+)+)(.*)$/.exec(text) ?? [];
    const example = outer === text && choice ? `, as in ${quote(before + asChoice(choice.split("|")) + after)}` : "";
    report.warn(line, `"|" parts the whole of ${quote(text)}`, `Put brackets round the choice${example}.`);
  } else if (outer.includes(";")) {
    const cure = "Give each command its own line, or put brackets round parts that may come in any order.";
    report.warn(line, `${quote(text)} is one command, whose parts must all be said`, cure);
  } else if (clauses.length > 2 || (clauses.length === 2 && clauses.every((part) => countWords(part) > 1))) {
    const cure = "Give each command its own line. If it is one, leave out the commas.";
    report.warn(line, `${quote(text)} is one command, whose parts must all be said`, cure);
  }
}

export function checkSlips(
  text: string,
  line: number,
  report: Reporter,
  kind: "sentence" | "value" = "sentence",
): void {
  // The patterns would be slow on a line that is too long to compile anyway.
  if (text.length > 2000 || report.isLibrary(line)) return;
  const plain = text.replace(/\\.|\{[^{}]*\}|<[^<>]*>/g, "_");
  for (const { pattern, isError, inValues, explain } of SLIPS) {
    const match = kind === "sentence" || inValues ? pattern.exec(plain) : null;
    if (!match) continue;
    const [problem, cure] = explain(match[0], ...match.slice(1));
    if (isError) throw report.error(line, problem, cure);
    return report.warn(line, problem, cure);
  }
  if (kind === "sentence") checkSeparators(text, plain, line, report);
}
