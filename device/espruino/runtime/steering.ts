// The module's verbs for steering, which take names as the library's do.
import * as core from "../../../shared/listening/steering.js";
import { EVERY_SWITCH, SET_COMMANDS, SET_GROUPS, SET_VALUES } from "../../../shared/listening/switches.js";
import { SET_WAKE_PHRASES } from "../../../shared/listening/switches.js";
import { USUAL_SENSITIVITY } from "../../../shared/listening/wake-state.js";
import { nameOf } from "./meaning.js";

declare const exports: Record<string, unknown>;
/** For each set of switches: where its names begin, and how many it has. A slot's own name comes before its values'. */
declare const SETS: number[][];

type Names = string | string[];
type Steer = (order: number, first: number, second: number) => void;

/** The pairs of letters that they share, less half the difference in length. An edit distance would be slow here. */
function likeness(name: string, wanted: string): number {
  let score = -Math.abs(name.length - wanted.length) / 2;
  for (let at = 1; at < wanted.length; at++) {
    if (name.toLowerCase().indexOf(wanted.substr(at - 1, 2).toLowerCase()) >= 0) score++;
  }
  return score;
}

/** Calls `visit` with each switch of the sets before `end`, until it returns true. */
function findSwitch(end: number, visit: (name: string) => boolean): number[] | undefined {
  const sets = SETS;
  for (let set = 0; set < end; set++) {
    const prefix = set < SET_VALUES ? "" : nameOf(sets[set][0] - 1) + "=";
    for (let index = 0; index < sets[set][1]; index++) {
      if (visit(prefix + nameOf(sets[set][0] + index))) return [set, index];
    }
  }
  return undefined;
}

function switchOf(wanted: string, end: number): number[] {
  const found = findSwitch(end, (name) => name == wanted);
  if (found) return found;
  let nearest = "";
  findSwitch(end, (name) => {
    if (!nearest || likeness(name, wanted) > likeness(nearest, wanted)) nearest = name;
    return false;
  });
  throw new Error('lifter: the model has no "' + wanted + (nearest && '". The nearest is "' + nearest) + '"');
}

function switchesOf(names: Names): number[][] {
  return (typeof names == "string" ? [names] : names).map((name) => switchOf(name, SETS.length));
}

export function addSteering(steer: Steer): void {
  const order = (kind: number, switches: number[][]): void => switches.forEach((one) => steer(kind, one[0], one[1]));
  exports.enable = (names?: Names): void => {
    if (names !== undefined) return order(core.ORDER_ENABLE, switchesOf(names));
    SETS.forEach((set, at) => set[1] && at != SET_GROUPS && steer(core.ORDER_ENABLE, at, EVERY_SWITCH));
  };
  exports.disable = (names: Names): void => order(core.ORDER_DISABLE, switchesOf(names));
  exports.only = (names: Names): void => {
    const switches = switchesOf(names);
    const touched = switches.length ? switches : [[SET_COMMANDS]];
    touched.forEach((one) => steer(core.ORDER_DISABLE, one[0] == SET_GROUPS ? SET_COMMANDS : one[0], EVERY_SWITCH));
    order(core.ORDER_ENABLE, switches);
  };
  exports.wake = (seconds?: number): void => {
    // A time that is no positive number becomes one that the core refuses.
    const ms = seconds! > 0 ? Math.min(1000 * seconds! + 0.5, core.MAX_WAKE_MS + 1) : core.MAX_WAKE_MS + 1;
    steer(
      core.ORDER_WAKE,
      seconds === undefined ? core.WAKE_AS_USUAL : seconds == Infinity ? core.WAKE_FOR_GOOD : ms,
      0,
    );
  };
  exports.sleep = (): void => steer(core.ORDER_SLEEP, 0, 0);
  exports.hold = (held?: boolean): void => steer(core.ORDER_HOLD, held === undefined || held ? 1 : 0, 0);
  exports.talk = (pressed?: boolean): void => steer(core.ORDER_TALK, pressed === undefined || pressed ? 1 : 0, 0);
  exports.setWakeSensitivity = (phrase: string, sensitivity?: number): void =>
    steer(
      core.ORDER_WAKE_SENSITIVITY,
      switchOf(phrase, SET_WAKE_PHRASES + 1)[1],
      sensitivity === undefined ? USUAL_SENSITIVITY : sensitivity,
    );
}
