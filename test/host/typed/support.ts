import { slotValue } from "../../../host/model/slots.js";
import { parseCommands } from "../../../host/typed/compiling/command-set.js";

/** Compiles text, and keeps the warnings. */
export function compiled(text, name = "commands.txt", options = {}) {
  const warnings = [];
  return { ...parseCommands(text, name, { ...options, onWarning: (message) => warnings.push(message) }), warnings };
}

/** YAML of one intent, "Do", as JSON. */
export function oneIntent(sentences, rest = {}, block = {}) {
  const intents = { Do: { data: [{ sentences: [sentences].flat(), ...block }] } };
  return compiled(JSON.stringify({ language: "en", intents, ...rest }), "commands.yaml");
}

function meaningOf(set, path) {
  const amounts = new Map();
  for (const { slot, amount } of path.flatMap(({ marks }) => marks)) {
    amounts.set(slot, (amounts.get(slot) ?? 0) + amount);
  }
  const slots = [...amounts].map(([slot, amount]) => [set.slots[slot].name, slotValue(set.slots[slot], amount)]);
  const text = path.slice(0, -1).map(({ word }) => set.words[word].text);
  return { text: text.join(" "), intent: set.intents[path.at(-1).intent], slots: Object.fromEntries(slots) };
}

/** Every sentence of a small graph with its meaning, or just those that have these words. */
export function meanings(set, said) {
  const words = said?.split(" ");
  const found = [];
  (function walk(state, path) {
    if (set.graph.final[state]) found.push(meaningOf(set, path));
    for (const arc of set.graph.arcs[state]) {
      const label = set.labels[arc.label];
      if (!words || words[path.length] === set.words[label.word]?.text) walk(arc.to, [...path, label]);
    }
  })(set.graph.start, []);
  return found;
}

export function sentences(set) {
  return meanings(set)
    .map(({ text }) => text)
    .sort();
}

/** The slots of each way to understand a sentence. */
export function slotsOf(set, said) {
  return meanings(set, said).map(({ slots }) => slots);
}
