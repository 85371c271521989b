// Parses one sentence template: (a|b), [optional], (any;order), <rule>, {list:slot} and {1..10:slot}.
import { LIMITS, withCommas } from "./limits.js";
import { quote, type Range, type Reporter, type Template } from "./source.js";

const CLOSERS: Record<string, string> = { "(": ")", "[": "]", "{": "}", "<": ">" };
const TOKEN = /(?:\\.?|[^\\()[\]{}<>|;])+|./gs;
const INLINE_RANGE = /^(-?\d+) ?\.\. ?(-?\d+)(?: ?, ?(\d+))?$/;
const LOOSE_RANGE = /^(-?\d+) ?(?:-|\.{3,}|…|to|,|~) ?(-?\d+)$/;

export function isTemplate(text: string): boolean {
  return /[()[\]{}<>|]/.test(text);
}

export function checkRange(range: Range, line: number, report: Reporter): Range {
  const { from, to, step, multiplier } = range;
  if (Math.max(Math.abs(from), Math.abs(to), step) > LIMITS.number) {
    throw report.error(line, `a range goes beyond the limit of ${withCommas(LIMITS.number)}`, "Narrow it.");
  }
  if (![from, to, step].every(Number.isInteger)) {
    const cure = 'For other numbers, use "fractions: halves", "fractions: tenths" or a multiplier.';
    throw report.error(line, "a range's ends and step must be whole numbers", cure);
  }
  if (from > to) throw report.error(line, `the range from ${from} to ${to} is empty`, "Put the lower number first.");
  if (step < 1) throw report.error(line, `a range has a step of ${step}`, "Give a step of 1 or more.");
  if (multiplier === 0) throw report.error(line, "a range has a multiplier of 0", "Give another, or leave it out.");
  return range;
}

export function parseTemplate(text: string, line: number, report: Reporter): Template {
  const tokens: string[] = text.match(TOKEN) ?? [];
  let at = 0;
  const broken = (problem: string, cure: string): Error => report.error(line, `${problem} in ${quote(text)}`, cure);
  const unclosed = (opener: string): Error => broken(`"${opener}" is not closed`, `Add the "${CLOSERS[opener]}".`);
  const unescape = (token: string): string => token.replace(/\\(.?)/g, "$1");

  function nameWithin(opener: string): string {
    const closer = CLOSERS[opener];
    const name = tokens[at] === closer ? "" : unescape(tokens[at++] ?? "").trim();
    if (tokens[at] === "|" && tokens.includes(closer, at)) {
      const choices = name + tokens.slice(at, tokens.indexOf(closer, at)).join("");
      const cure = `Write (${choices.replace(/:\w+$/, "")}) for a choice. To report which was said, make them a list in YAML.`;
      throw broken(`"${opener}${closer}" holds a name, not a choice,`, cure);
    }
    if (tokens[at++] !== closer) throw unclosed(opener);
    if (!name) throw broken(`"${opener}${closer}" names nothing`, "Put a name between the brackets.");
    return name;
  }

  function listReference(): Template {
    const inside = nameWithin("{");
    const [first, second, ...more] = inside.split(":").map((part) => part.trim());
    if (more.length > 0 || !first || second === "") {
      throw broken(`{${inside}} is not a list and a slot`, "Write {list} or {list:slot}.");
    }
    // What is captured with @ serves only Home Assistant's spoken responses, and fills no slot.
    const slot = (second ?? first).startsWith("@") ? undefined : (second ?? first);
    const ends = INLINE_RANGE.exec(first);
    const [, low, high] = LOOSE_RANGE.exec(first) ?? [];
    if (!ends && low)
      throw broken(`{${inside}} is not how a range is written`, `Write {${low}..${high}:${second ?? "number"}}.`);
    if (!ends) return { kind: "list", name: first.replace(/^@/, ""), slot, line };
    if (!second) throw broken(`the range {${first}} has no slot`, `Name one, as in {${first}:number}.`);
    const range = { from: Number(ends[1]), to: Number(ends[2]), step: Number(ends[3] ?? 1), tenths: [], multiplier: 1 };
    return { kind: "range", range: checkRange(range, line, report), slot, line };
  }

  function part(token: string, depth: number): Template {
    if (token === "(") return group(token, depth + 1);
    if (token === "[") return { kind: "choice", parts: [group(token, depth + 1), { kind: "sequence", parts: [] }] };
    if (token === "<") return { kind: "rule", name: nameWithin(token), line };
    if (token === "{") return listReference();
    if (/^[)\]}>]$/.test(token)) throw broken(`"${token}" closes nothing`, "Remove it, or add its opening bracket.");
    return { kind: "text", text: unescape(token), line };
  }

  function group(opener: string | undefined, depth: number): Template {
    if (depth > LIMITS.nesting) throw broken(`brackets nest beyond the limit of ${LIMITS.nesting}`, "Flatten them.");
    const branches: Template[][] = [[]];
    let separator: string | undefined;
    for (let token = tokens[at++]; token !== (opener && CLOSERS[opener]); token = tokens[at++]) {
      if (opener && (token === undefined || token === ")" || token === "]")) throw unclosed(opener);
      if (token !== "|" && token !== ";") branches[branches.length - 1].push(part(token, depth));
      else if ((separator ??= token) === token) branches.push([]);
      else throw broken('"|" and ";" share a pair of brackets', "Give each its own, as in ((a|b);c).");
    }
    if (separator === ";" && branches.length > LIMITS.permuted) {
      throw broken(`more than the limit of ${LIMITS.permuted} parts are permuted`, "Fix the order of some.");
    }
    const parts = branches.map((items): Template => ({ kind: "sequence", parts: items }));
    return separator ? { kind: separator === "|" ? "choice" : "permutation", parts } : parts[0];
  }

  return group(undefined, 0);
}
