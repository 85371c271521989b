// The sections that let an app switch groups and the values of lists: see shared/listening/switches.ts.
import type { Names } from "../../device/names.js";
import { SECTION_GROUPS, SECTION_LIST_SIZES } from "../../shared/listening/switches.js";
import type { Sections } from "./container.js";

const wordsFor = (bits: number): number => Math.ceil(bits / 32);

export function switchSections({ intents = [], groups = [], slots = [] }: Omit<Names, "words">): Sections {
  const sections: Sections = new Map();
  const width = wordsFor(intents.length);
  const indexes = new Map(intents.map((intent, index) => [intent, index]));
  const bits = new Int32Array(groups.length * width);
  groups.forEach((group, row) => {
    for (const index of group.intents.map((intent) => indexes.get(intent)!))
      bits[row * width + (index >> 5)] |= 1 << (index & 31);
  });
  if (groups.length > 0) sections.set(SECTION_GROUPS, bits);
  // The wake phrases take the first word.
  let end = 1 + width;
  const sizes = slots.flatMap(({ values: { length } }) => [(end += wordsFor(length)) - wordsFor(length), length]);
  if (slots.some(({ numeric }) => !numeric)) sections.set(SECTION_LIST_SIZES, Int32Array.from(sizes));
  return sections;
}
