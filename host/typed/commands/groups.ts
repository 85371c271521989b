import type { Group } from "../../../device/names.js";
import { type Intent, quote, type Reporter } from "./source.js";

/** An app names intents and groups alike, so no name may be both. */
export function groupsOf(intents: Intent[], report: Reporter): Group[] {
  const names = new Set(intents.map(({ name }) => name));
  const members = new Map<string, Set<string>>();
  for (const { name, line, groups = [] } of intents) {
    for (const group of groups) {
      if (names.has(group))
        throw report.error(line, `${quote(group)} names both a group and an intent`, "Rename the group.");
      members.set(group, (members.get(group) ?? new Set<string>()).add(name));
    }
  }
  return [...members].map(([name, members]) => ({ name, intents: [...members] }));
}
