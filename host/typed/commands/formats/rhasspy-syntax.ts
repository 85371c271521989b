// Parses one of Rhasspy's templates: (a | b), [optional], <rule>, $slot, 0..100, spoken:written and {tag:value!converter}.
import { LIMITS } from "../limits.js";
import { quote, type Range, type Reporter } from "../source.js";
import { checkRange } from "../template.js";

export type Expression = { line: number; written?: string } & (
  | { kind: "word"; text: string }
  | { kind: "sequence" | "choice"; parts: Expression[] }
  | { kind: "rule" | "slot"; name: string }
  | { kind: "range"; range: Range }
  | { kind: "tag"; name: string; converter?: string; body: Expression }
);

const TOKEN =
  /\$rhasspy\/number[(,][-\d, ]*\d\)?|<[^<>]*>|\{[^{}]*\}|(?<=[)\]>]):(?:\([^()]*\)|[^ ()[\]{}|]*)|[^ ()[\]{}<>|]+(?:(?<=:)\([^()]*\))?|[^ ]/g;
const RANGE = /^(?:(-?\d+)\.\.(-?\d+)(?:,(\d+))?|\$rhasspy\/number[(,](-?\d+), ?(-?\d+)(?:, ?(\d+))?\)?)$/;

/** @param section the intent whose rules need no prefix */
export function parseExpression(text: string, section: string, line: number, report: Reporter): Expression {
  const tokens = [...text.matchAll(TOKEN)];
  let at = 0;
  const broken = (problem: string, cure: string): Error => report.error(line, `${problem} in ${quote(text)}`, cure);
  const substitute = (token: string): string => token.replace(/^:\(?|\)$|!.*/g, "");

  function atom(token: string, depth: number): Expression {
    const nothing: Expression = { kind: "sequence", parts: [], line };
    if (token === "(") return group(")", depth + 1);
    if (token === "[") return { kind: "choice", parts: [group("]", depth + 1), nothing], line };
    if (/^[)\]{}<>]$/.test(token)) throw broken(`"${token}" has no partner`, "Remove it, or add the other bracket.");
    if (token[0] === "<") {
      const name = token.slice(1, -1).trim();
      return { kind: "rule", name: name.includes(".") ? name : `${section}.${name}`, line };
    }
    const [from, to, step = 1] = (RANGE.exec(token)?.slice(1) ?? []).filter(Boolean).map(Number);
    if (to !== undefined) {
      return { kind: "range", range: checkRange({ from, to, step, tenths: [], multiplier: 1 }, line, report), line };
    }
    if (/^\$\D/.test(token)) return { kind: "slot", name: token.slice(1), line };
    const [, spoken, written] = /^([^:!]*)(:.*)?/.exec(token)!;
    return { kind: "word", text: spoken, written: written && substitute(written), line };
  }

  function group(closer: string | undefined, depth: number): Expression {
    if (depth > LIMITS.nesting) throw broken(`brackets nest beyond the limit of ${LIMITS.nesting}`, "Flatten them.");
    const branches: Expression[][] = [[]];
    for (let match = tokens[at++]; match?.[0] !== closer; match = tokens[at++]) {
      if (!match) throw broken("a bracket is not closed", `Add the "${closer}".`);
      const [token, parts] = [match[0], branches[branches.length - 1]];
      const [isTag, isJoined] = [/^\{.+\}$/.test(token), /[)\]>]/.test(text[match.index - 1] ?? "")];
      if (token === "|") branches.push([]);
      else if (isTag) {
        const body = parts.pop();
        const [, name, value, converter] = /^\{ ?([^:! ]*) ?(?::([^!]*))?(?:!(.*))?\}$/.exec(token) ?? [];
        if (!body || !name || body.kind === "tag") throw broken(`${token} tags no words`, "Write (the words){slot}.");
        parts.push({ kind: "tag", name, converter, body, written: value?.trim(), line });
      } else if (token[0] === ":" && isJoined && parts.length > 0) parts[parts.length - 1].written = substitute(token);
      else parts.push(atom(token, depth));
    }
    const parts = branches.map((items): Expression => ({ kind: "sequence", parts: items, line }));
    return parts.length > 1 ? { kind: "choice", parts, line } : parts[0];
  }

  return group(undefined, 0);
}
