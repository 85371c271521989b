// The names of a house, as the tests of OHF-Voice/intents and of speech-to-phrase give them.
import type { CommandSource, ListValue, Reporter } from "../source.js";
import { fieldOf, isTrue, type Item, listOf, oneOrMany, textOf } from "./yaml-tree.js";

const LISTS: Record<string, string> = { entities: "name", areas: "area", floors: "floor" };

/** A name is plain text, whatever brackets it has, and each of its aliases reports it. */
function valuesOf(item: Item, key: string, report: Reporter): ListValue[] {
  const name = item.value instanceof Map ? item.value.get("name") : item;
  if (!name) throw report.error(item.line, `an entry of "${key}" has no name`, 'Give it one, as "name: Kitchen".');
  const exposed = fieldOf(item, "is_exposed");
  if (exposed && !isTrue(exposed)) return [];
  const id = fieldOf(item, "id") ?? fieldOf(item, "entity_id");
  const domain = fieldOf(item, "domain")?.text || /^(\w+)\./.exec(id?.text ?? "")?.[1];
  const context = key === "entities" && domain ? new Map([["domain", [domain]]]) : undefined;
  const out = textOf(name, "a name", report);
  return [name, ...oneOrMany(fieldOf(item, "aliases"))].map((spoken) => ({
    spoken: { kind: "text", text: textOf(spoken, "an alias", report), line: spoken.line },
    out,
    context,
    line: spoken.line,
  }));
}

/** Adds the house that a YAML file describes, if it does, to the rest of what it says. */
export function addHouse(source: CommandSource, tree: Item, report: Reporter): CommandSource {
  const house = fieldOf(tree, "fixtures") ?? tree;
  for (const [key, name] of Object.entries(LISTS)) {
    if (!fieldOf(house, key)) continue;
    const items = listOf(fieldOf(house, key), `"${key}"`, report);
    const known = source.lists.get(name);
    const values = items.flatMap((item) => valuesOf(item, key, report));
    source.lists.set(name, { kind: "values", values: [...(known?.kind === "values" ? known.values : []), ...values] });
    const [here, another] = items.filter((item) => key === "areas" && isTrue(fieldOf(item, "context_area")));
    if (another) throw report.error(another.line, 'a second area has "context_area"', "Mark only the microphone's.");
    source.home = { area: fieldOf(here, "name")?.text ?? source.home?.area };
  }
  return source;
}
