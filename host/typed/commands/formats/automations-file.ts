// The sentence triggers of Home Assistant's automations.
import { blockOf, type CommandSource, emptySource, type Intent, type Reporter } from "../source.js";
import { spokenSentenceOf } from "./yaml-file.js";
import { fieldOf, type Item, oneOrMany } from "./yaml-tree.js";

const kindOf = (trigger: Item): string | undefined =>
  (fieldOf(trigger, "trigger") ?? fieldOf(trigger, "platform"))?.text;

/** The automations of automations.yaml, of a configuration or package, or the one that the editor shows. */
export function automationsIn(tree: Item): Item[] {
  const keys = tree.value instanceof Map ? [...tree.value.keys()].filter((key) => /^automation( |$)/.test(key)) : [];
  const all = keys.length > 0 ? keys.flatMap((key) => oneOrMany(fieldOf(tree, key))) : oneOrMany(tree);
  return all.filter((item) => ["triggers", "trigger", "platform", "use_blueprint"].some((key) => fieldOf(item, key)));
}

/** An automation is an intent, named by its alias. A trigger's id fills the slot `trigger`. */
export function parseAutomations(automations: Item[], report: Reporter): CommandSource {
  const intents = automations.flatMap((automation): Intent[] => {
    const triggers = kindOf(automation)
      ? [automation]
      : oneOrMany(fieldOf(automation, "triggers") ?? fieldOf(automation, "trigger"));
    const spoken = triggers.filter((trigger) => {
      const isOff = fieldOf(trigger, "enabled")?.value === false;
      return kindOf(trigger) === "conversation" && !isOff && oneOrMany(fieldOf(trigger, "command")).length > 0;
    });
    if (spoken.length === 0) return [];
    const blocks = spoken.map((trigger) => {
      const block = blockOf(oneOrMany(fieldOf(trigger, "command")).map((item) => spokenSentenceOf(item, report)));
      const id = fieldOf(trigger, "id")?.text;
      if (id) block.fixed.set("trigger", id);
      return { ...block, hasWildcards: true };
    });
    const name = fieldOf(automation, "alias")?.text || oneOrMany(fieldOf(spoken[0], "command"))[0].text;
    return [{ name, line: automation.line, blocks }];
  });
  if (intents.length === 0) {
    report.warn(
      0,
      "its automations have no sentence trigger",
      'Add one, with "trigger: conversation", or leave the file out.',
    );
  }
  return { ...emptySource(), intents };
}
