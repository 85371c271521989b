// A script of steering, by which a conversation can be rehearsed on a recording. Each line is SECONDS VERB [ARGUMENT].
import { LifterError } from "../../device/errors.js";
import type { Model } from "../model/model.js";
import { suggestName } from "../nearest.js";
import { Simulator } from "../simulator.js";
import type { Steering } from "../steering.js";

export interface Cue {
  /** The samples of the input that come before it. */
  at: number;
  act: <Done>(recognizer: Steering<Done>) => Done;
}

/** Splits at commas, except within the name of one of the model's intents. */
export function splitNames(text: string, { intents = [] }: Model): string[] {
  const names: string[] = [];
  for (const parts = text.split(","); parts.length > 0;) {
    const whole = parts.findLastIndex((_, last) =>
      intents.includes(
        parts
          .slice(0, last + 1)
          .join(",")
          .trim(),
      ),
    );
    names.push(
      parts
        .splice(0, Math.max(0, whole) + 1)
        .join(",")
        .trim(),
    );
  }
  return names.filter(Boolean);
}

const VERBS: Record<string, (argument: string, model: Model) => Cue["act"]> = {
  enable: (names, model) => (it) => it.enable(names ? splitNames(names, model) : undefined),
  disable: (names, model) => (it) => it.disable(splitNames(names, model)),
  only: (names, model) => (it) => it.only(splitNames(names, model)),
  wake: (seconds) => (it) => it.wake(seconds ? Number(seconds) : undefined),
  sleep: () => (it) => it.sleep(),
  hold: () => (it) => it.hold(true),
  resume: () => (it) => it.hold(false),
  press: () => (it) => it.talk(true),
  release: () => (it) => it.talk(false),
};
const TAKE_ARGUMENTS: string[] = ["enable", "disable", "only", "wake"];

/** Checks every line against the model. `name` is what an error calls the script. */
export function parseCues(text: string, name: string, model: Model): Cue[] {
  const trial = new Simulator(model, { listening: true });
  const cues = text.split(/\r?\n/).flatMap((line, index): Cue[] => {
    if (/^\s*(#|$)/.test(line)) return [];
    const refuse = (problem: string, cure: string): Error =>
      new LifterError(name, `line ${index + 1}: ${problem}`, cure);
    const [, seconds, verb, argument] = /^\s*(\d+\.?\d*|\.\d+)\s+(\S+)\s*(.*?)\s*$/.exec(line) ?? [];
    if (!verb) throw refuse("it is not a time and a verb", 'Write, say, "2.5 wake 8".');
    if (!Object.hasOwn(VERBS, verb)) throw refuse(`"${verb}" is no verb`, suggestName(Object.keys(VERBS), verb));
    if (argument && !TAKE_ARGUMENTS.includes(verb)) throw refuse(`"${verb}" takes nothing`, `Remove "${argument}".`);
    const act = VERBS[verb](argument, model);
    try {
      act(trial);
    } catch (error) {
      throw error instanceof LifterError ? refuse(`${error.subject}: ${error.problem}`, error.cure) : error;
    }
    return [{ at: Math.round(Number(seconds) * model.frontEnd.rate), act }];
  });
  return cues.sort((a, b) => a.at - b.at);
}
