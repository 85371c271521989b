// Makes one source of several, as Home Assistant merges its own sentences with a user's.
import { LIMITS, withCommas } from "./limits.js";
import { type CommandSource, emptySource, HOME_LISTS, type Intent, type List, type Reporter } from "./source.js";

export function tooManyCommands(line: number, report: Reporter): Error {
  const problem = `there are more than the limit of ${withCommas(LIMITS.commands)} commands`;
  return report.error(line, problem, "Join similar ones into templates with lists, or split the file.");
}

function mergeLists(known: List | undefined, list: List): List {
  if (known?.kind !== "values") return list;
  return list.kind === "values" ? { kind: "values", values: [...known.values, ...list.values] } : known;
}

/** An intent has the sentences of every source, and a list the values. Of two rules or ranges, the later holds. */
export function mergeSources(sources: CommandSource[], report: Reporter): CommandSource {
  const merged = emptySource();
  const intents = new Map<string, Intent>();
  let commands = 0;
  for (const source of sources) {
    for (const intent of source.intents) {
      for (const { line } of intent.blocks.flatMap(({ sentences }) => sentences)) {
        if (++commands > LIMITS.commands) throw tooManyCommands(line, report);
      }
      const known = intents.get(intent.name);
      const line = known && !report.isLibrary(known.line) ? known.line : intent.line;
      const groups = [...(known?.groups ?? []), ...(intent.groups ?? [])];
      intents.set(intent.name, {
        name: intent.name,
        line,
        groups,
        blocks: [...(known?.blocks ?? []), ...intent.blocks],
      });
    }
    for (const [name, rule] of source.rules) merged.rules.set(name, rule);
    for (const [name, list] of source.lists) merged.lists.set(name, mergeLists(merged.lists.get(name), list));
    merged.skipWords = merged.skipWords.concat(source.skipWords);
    merged.rivals = merged.rivals.concat(source.rivals);
    merged.pronunciations = merged.pronunciations.concat(source.pronunciations);
    merged.courtesies ||= source.courtesies;
    merged.pronounces ??= source.pronounces;
    if (source.home) merged.home = { area: source.home.area ?? merged.home?.area };
  }
  // A house need not have floors.
  for (const name of merged.home ? HOME_LISTS : []) {
    if (!merged.lists.has(name)) merged.lists.set(name, { kind: "values", values: [] });
  }
  return { ...merged, intents: [...intents.values()] };
}
