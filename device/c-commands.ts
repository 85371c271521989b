// lifter_commands.h: a model's intents, slots and values as C enums, with their names.
import { type Names, wakePhrasesOf } from "./names.js";
import { cArray, cString } from "./c-text.js";

const MOST_NAME_LETTERS: number = 40;
/** What the header defines for every model. */
const OWN_NAMES: string[] = [
  "LIFTER_INTENT_COUNT",
  "LIFTER_SLOT_COUNT",
  "LIFTER_GROUP_COUNT",
  "LIFTER_WORD_COUNT",
  "LIFTER_PHRASE_COUNT",
];

/** Gives each text an identifier of its own: orderDrink becomes ORDER_DRINK, and one with no Latin letter its index. */
class Identifiers {
  private readonly taken: Set<string> = new Set(OWN_NAMES);

  make(prefix: string, text: string, index: number): string {
    const spelled = text
      .normalize("NFKD")
      .replace(/\p{M}/gu, "")
      .replace(/^-(?=\d)/, "minus ")
      .replace(/([a-z\d])([A-Z])/g, "$1 $2")
      .match(/[A-Za-z\d]+/g)
      ?.join("_")
      .slice(0, MOST_NAME_LETTERS)
      .replace(/_$/, "");
    let name = `${prefix}_${spelled?.toUpperCase() ?? index}`;
    while (this.taken.has(name)) name += `_${index}`;
    this.taken.add(name);
    return name;
  }
}

function cEnum(type: string, members: string[]): string {
  return `typedef enum {\n${members.map((member) => `  ${member}`).join(",\n")}\n} ${type};\n`;
}

/** A table inside a function. A last entry keeps it from being empty, which C forbids. */
function cTable(declaration: string, items: (string | number)[], last: string | number): string {
  return cArray(`static const ${declaration}[]`, [...items, last]).replace(/^(?=.)/gm, "  ");
}

/** The first release numbered values in the order of the file. */
export function warnOfInvertedTruth({ slots = [] }: Names, onWarning?: (message: string) => void): void {
  for (const { name, values } of slots) {
    if (values.indexOf(true) !== 0 && values.indexOf(false) <= 0) continue;
    const cure = "Compile the model again, or compare the value with its enum.";
    onWarning?.(`the slot "${name}" does not number false as 0 and true as 1. ${cure}`);
  }
}

export function commandsHeader(names: Names): string {
  const { intents = [], slots = [], groups = [] } = names;
  const phrases = wakePhrasesOf(names);
  const identifiers = new Identifiers();
  const intentNames = intents.map((intent, index) => identifiers.make("LIFTER_INTENT", intent, index));
  const slotNames = slots.map(({ name }, index) => identifiers.make("LIFTER_SLOT", name, index));
  const valueEnums = slots.flatMap(({ values }, slot) => {
    const stem = slotNames[slot].replace("LIFTER_SLOT", "LIFTER_VALUE");
    const members = values.map((value, index) => identifiers.make(stem, String(value), index));
    return members.length > 0 ? [`${cEnum(`${stem.toLowerCase()}_t`, members)}\n`] : [];
  });
  const groupNames = groups.map(({ name }, index) => identifiers.make("LIFTER_GROUP", name, index));
  const phraseNames = phrases.map((phrase, index) => identifiers.make("LIFTER_PHRASE", phrase, index));
  // Only a whole-word model's words are commands.
  const wordNames = names.intents ? [] : names.words.map((word, index) => identifiers.make("LIFTER_WORD", word, index));
  let valueCount = 0;
  const firstValues = slots.map(({ values }) => (valueCount += values.length) - values.length);
  const texts = (all: unknown[]): string[] => all.map((text) => cString(String(text)));
  return `// What the exported model's commands can mean. A model of recorded words alone has no intents and no slots.
#ifndef LIFTER_COMMANDS_H
#define LIFTER_COMMANDS_H

#include <stddef.h>
#include <stdint.h>

${cEnum("lifter_intent_t", ["LIFTER_NO_INTENT = -1", ...intentNames, "LIFTER_INTENT_COUNT"])}
${cEnum("lifter_slot_t", [...slotNames, "LIFTER_SLOT_COUNT"])}
${cEnum("lifter_group_t", [...groupNames, "LIFTER_GROUP_COUNT"])}
${cEnum("lifter_phrase_t", ["LIFTER_NO_PHRASE = -1", ...phraseNames, "LIFTER_PHRASE_COUNT"])}
${wordNames.length > 0 ? `${cEnum("lifter_word_t", wordNames)}\n` : ""}${valueEnums.join("")}/** Names are UTF-8, as the command file spells them. This one is empty for LIFTER_NO_INTENT. */
static inline const char *lifter_intent_name(int32_t intent) {
${cTable("char *const names", texts(intents), '""')}  return names[intent < 0 ? (int32_t)LIFTER_INTENT_COUNT : intent];
}

/** A wake phrase, or nothing for LIFTER_NO_PHRASE. */
static inline const char *lifter_phrase_name(int32_t phrase) {
${cTable("char *const names", texts(phrases), '""')}  return names[phrase < 0 ? (int32_t)LIFTER_PHRASE_COUNT : phrase];
}

static inline const char *lifter_slot_name(int32_t slot) {
${cTable("char *const names", texts(slots.map(({ name }) => name)), '""')}  return names[slot];
}

/** NULL for a slot of numbers. */
static inline const char *lifter_value_name(int32_t slot, int32_t value) {
${cTable("char *const names", texts(slots.flatMap(({ values }) => values)), "NULL")}${cTable("int32_t first", [...firstValues, valueCount], valueCount)}  return value >= 0 && value < first[slot + 1] - first[slot] ? names[first[slot] + value] : NULL;
}

/** What a slot of numbers holds. Where they are all whole, that is \`value\` itself, and no floating point is needed. */
static inline double lifter_value_number(int32_t slot, int32_t value) {
${cTable(
  "double scales",
  slots.map(({ scale }) => scale.toExponential()),
  1,
)}  return value * scales[slot];
}

#endif
`;
}
