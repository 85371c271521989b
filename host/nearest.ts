import { closest } from "fastest-levenshtein";

/** What the spellings of one name share: they may differ in case, and in the kind of space. */
const keyOf = (name: string): string => name.normalize("NFC").trim().replace(/\s+/g, " ").toLowerCase();

/** The index of `wanted`, or -1. The very spelling wins over one that differs in case or spacing. */
export function findName(names: readonly string[], wanted: string): number {
  const exact = names.indexOf(wanted);
  return exact >= 0 ? exact : names.map(keyOf).indexOf(keyOf(wanted));
}

/** The cure for a name that is not among `names`. */
export function suggestName(names: readonly string[], wanted: string): string {
  if (names.length === 0) return "It has none.";
  const keys = names.map(keyOf);
  return `The nearest is "${names[keys.indexOf(closest(keyOf(wanted), keys))]}".`;
}
