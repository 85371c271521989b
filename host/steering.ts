// The verbs by which an app steers a recogniser that is listening, as the core's orders: see shared/listening/steering.ts.
import { LifterError } from "../device/errors.js";
import { wakePhrasesOf } from "../device/names.js";
import * as core from "../shared/listening/steering.js";
import * as sets from "../shared/listening/switches.js";
import { USUAL_SENSITIVITY } from "../shared/listening/wake-state.js";
import { unpackSections } from "./model/container.js";
import type { Model } from "./model/parse.js";
import { findName, suggestName } from "./nearest.js";

export type Order = [order: number, first: number, second: number];

/** Intents, groups, wake phrases, the words of a whole-word model, and values of lists as `slot=value`. */
export type SwitchNames = string | readonly string[];

type Switch = [set: number, index: number];

const commandsOf = (model: Model): string[] => (model.kind === "whole-word" ? model.words : (model.intents ?? []));

function findValue(model: Model, name: string): Switch {
  const [slotName, value] = name.split(/=(.*)/s);
  const { slots = [] } = model;
  const slotNames = slots.map((slot) => slot.name);
  const slot = findName(slotNames, slotName);
  if (slot < 0) throw new LifterError(name, `the model has no slot "${slotName}"`, suggestName(slotNames, slotName));
  if (slots[slot].numeric)
    throw new LifterError(name, "a slot of numbers has no switches", "Check the number when the command comes.");
  const values = slots[slot].values.map(String);
  const index = findName(values, value);
  if (index < 0) throw new LifterError(name, `the slot has no value "${value}"`, suggestName(values, value));
  if (!unpackSections(model.bytes).has(sets.SECTION_LIST_SIZES))
    throw new LifterError(name, "this model is too old for its values to be switched", "Compile it again.");
  return [sets.SET_VALUES + slot, index];
}

function findSwitch(model: Model, name: string): Switch {
  const named: string[][] = [];
  named[sets.SET_WAKE_PHRASES] = wakePhrasesOf(model);
  named[sets.SET_COMMANDS] = commandsOf(model);
  named[sets.SET_GROUPS] = (model.groups ?? []).map((group) => group.name);
  const all = named.flat();
  const spelling = all[findName(all, name)] as string | undefined;
  if (spelling !== undefined) {
    const set = named.findIndex((names) => names.includes(spelling));
    return [set, named[set].indexOf(spelling)];
  }
  if (name.includes("=")) return findValue(model, name);
  const kind = model.kind === "typed" ? "intent or group" : model.kind === "whole-word" ? "word" : "wake phrase";
  throw new LifterError(name || '""', `the model has no such ${kind}`, suggestName(all, name));
}

const findSwitches = (model: Model, names: SwitchNames): Switch[] =>
  (typeof names === "string" ? [names] : names).map((name) => findSwitch(model, String(name)));

/** The orders that leave on, of each kind of switch that `names` has, just those. With no names, no command is on. */
function ordersForOnly(model: Model, names: SwitchNames): Order[] {
  const switches = findSwitches(model, names);
  const touched = switches.map(([set]) => (set === sets.SET_GROUPS ? sets.SET_COMMANDS : set));
  if (touched.length === 0 && commandsOf(model).length > 0) touched.push(sets.SET_COMMANDS);
  return [
    ...[...new Set(touched)].map((set): Order => [core.ORDER_DISABLE, set, sets.EVERY_SWITCH]),
    ...switches.map((one): Order => [core.ORDER_ENABLE, ...one]),
  ];
}

function everySwitch(model: Model): Switch[] {
  const lists = unpackSections(model.bytes).has(sets.SECTION_LIST_SIZES) ? (model.slots ?? []) : [];
  return [
    sets.SET_WAKE_PHRASES,
    ...(commandsOf(model).length > 0 ? [sets.SET_COMMANDS] : []),
    ...lists.flatMap(({ numeric }, slot) => (numeric ? [] : [sets.SET_VALUES + slot])),
  ].map((set) => [set, sets.EVERY_SWITCH]);
}

function wakeMs(seconds: number | undefined): number {
  if (seconds === undefined) return core.WAKE_AS_USUAL;
  if (seconds === Infinity) return core.WAKE_FOR_GOOD;
  const ms = Math.round(1000 * seconds);
  if (ms >= 1 && ms <= core.MAX_WAKE_MS) return ms;
  throw new LifterError("wake", `${seconds} is out of range`, `Give 0.001 to ${core.MAX_WAKE_MS / 1000} seconds.`);
}

function wakeSensitivityOrder(model: Model, phrase: string, sensitivity: number | undefined): Order {
  const phrases = wakePhrasesOf(model);
  const index = findName(phrases, phrase);
  if (index < 0) throw new LifterError(phrase, "the model has no such wake phrase", suggestName(phrases, phrase));
  if (sensitivity !== undefined && !(sensitivity >= 0 && sensitivity <= 100))
    throw new LifterError(phrase, `${sensitivity} is no sensitivity`, "Give 0 to 100.");
  return [core.ORDER_WAKE_SENSITIVITY, index, Math.round(sensitivity ?? USUAL_SENSITIVITY)];
}

/** Whether `only(names)` leaves on a command with this intent, or this word, and these slots. */
export function isLeftOn(model: Model, names: SwitchNames, command: string, slots: Record<string, unknown>): boolean {
  const switches = findSwitches(model, names);
  const commands = switches.flatMap(([set, index]) =>
    set === sets.SET_GROUPS
      ? model.groups![index].intents
      : set === sets.SET_COMMANDS
        ? [commandsOf(model)[index]]
        : [],
  );
  if ((commands.length > 0 || switches.length === 0) && !commands.includes(command)) return false;
  return (model.slots ?? []).every(({ name, values }, slot) => {
    const on = switches.flatMap(([set, index]): unknown[] => (set === sets.SET_VALUES + slot ? [values[index]] : []));
    return on.length === 0 || !Object.hasOwn(slots, name) || on.includes(slots[name]);
  });
}

export function isPhraseLeftOn(model: Model, names: SwitchNames, phrase: string): boolean {
  const on = findSwitches(model, names).filter(([set]) => set === sets.SET_WAKE_PHRASES);
  return on.length === 0 || on.some(([, index]) => wakePhrasesOf(model)[index] === phrase);
}

/**
 * What can be steered: the simulator, whose verbs return nothing, and a board, whose verbs return a promise. Each holds
 * from the next frame, and only while listening. Switches, a hold and the button outlast a reset.
 */
export abstract class Steerable<Done> {
  /** Checks all of a verb's orders before it gives any. */
  protected abstract steer(ordersFor: (model: Model) => Order[]): Done;

  /** Switches these on, or with no argument everything. */
  enable(names?: SwitchNames): Done {
    return this.steer((model) =>
      (names === undefined ? everySwitch(model) : findSwitches(model, names)).map((one) => [core.ORDER_ENABLE, ...one]),
    );
  }

  /** Switches these off. They still compete, so saying one is rejected as "disabled" and not taken for another. */
  disable(names: SwitchNames): Done {
    return this.steer((model) => findSwitches(model, names).map((one) => [core.ORDER_DISABLE, ...one]));
  }

  /** Switches these on and the others of their kind off. Commands are one kind, and each slot's values another. */
  only(names: SwitchNames): Done {
    return this.steer((model) => ordersForOnly(model, names));
  }

  /** Needs no wake phrase for this long, up to 3600 or Infinity. Default: as long as after a wake phrase. */
  wake(seconds?: number): Done {
    return this.steer(() => [[core.ORDER_WAKE, wakeMs(seconds), 0]]);
  }

  /** Obeys nothing until a wake phrase, `wake` or `talk`. */
  sleep(): Done {
    return this.steer(() => [[core.ORDER_SLEEP, 0, 0]]);
  }

  /** While held it hears and learns nothing, and its time awake stands still. What was being said is dropped. */
  hold(held: boolean = true): Done {
    return this.steer(() => [[core.ORDER_HOLD, Number(Boolean(held)), 0]]);
  }

  /** Push-to-talk. All from the press to the release is one utterance, even if it is asleep or held. */
  talk(pressed: boolean = true): Done {
    return this.steer(() => [[core.ORDER_TALK, Number(Boolean(pressed)), 0]]);
  }

  /** From 0 to 100, or with none what the model says. */
  setWakeSensitivity(phrase: string, sensitivity?: number): Done {
    return this.steer((model) => [wakeSensitivityOrder(model, phrase, sensitivity)]);
  }
}

export type Steering<Done> = Pick<Steerable<Done>, keyof Steerable<Done>>;

/** The orders, once it is known that the recogniser can take any. */
export function checkedOrders(
  model: Model,
  listening: boolean | undefined,
  ordersFor: (model: Model) => Order[],
): Order[] {
  if (model.kind === "features")
    throw new LifterError("model", "it only makes features", "Steer one from `lifter compile` or `lifter train`.");
  if (!listening)
    throw new LifterError("steering", "the whole input is one utterance", "Give the option `listening: true`.");
  return ordersFor(model);
}
