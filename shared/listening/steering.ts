// The app's orders. Each is three integers, the same in the C library, on Espruino and over the link. An order only
// leaves a note, which the next frame acts on. So it is quick, and may be given while results are being taken.
//
//            hold                    press                let go                 the decoder has finished
//   open ◄────────► held      open or held ──► talking ──────────► closing ──────────────────────────► open or held
import type { Int } from "../arithmetic/formats.js";
import { divide, wrapAdd, wrapSub } from "../arithmetic/primitives.js";
import type { Meter } from "./meter.js";
import { addResult, REASON_NO_MATCH, RESULT_REASON, RESULT_REJECTED, RESULT_SLEPT, RESULT_WOKE } from "./results.js";
import type { Results } from "./results.js";
import { setSwitch } from "./switches.js";
import { USUAL_SENSITIVITY, type WakeState } from "./wake-state.js";

export const ORDER_FIELDS: Int = 3;
/** These take a SET_ and an index in it. */
export const ORDER_DISABLE: Int = 0;
export const ORDER_ENABLE: Int = 1;
/** Takes milliseconds, or one of the two WAKE_ values. */
export const ORDER_WAKE: Int = 2;
export const ORDER_SLEEP: Int = 3;
/** These take 1 to begin and 0 to end. */
export const ORDER_HOLD: Int = 4;
export const ORDER_TALK: Int = 5;
/** Takes a wake phrase and its sensitivity, or USUAL_SENSITIVITY for the model's own. */
export const ORDER_WAKE_SENSITIVITY: Int = 6;

/** As long as after a wake phrase. */
export const WAKE_AS_USUAL: Int = 0;
/** Until ORDER_SLEEP. */
export const WAKE_FOR_GOOD: Int = -1;
export const MAX_WAKE_MS: Int = 3600000;
/** The usual time, for a model that has no wake phrase. */
const USUAL_WAKE_FRAMES: Int = 500;

export const INPUT_OPEN: Int = 0;
export const INPUT_TALKING: Int = 1;
/** From here on, frames go unheard. */
export const INPUT_HELD: Int = 2;
export const INPUT_CLOSING: Int = 3;

const NO_ORDER: Int = -1;

export class Steering {
  /** Samples a millisecond, and a frame. */
  kilohertz: Int = 0;
  hop: Int = 0;
  // What the app has asked for.
  held: boolean = false;
  pressed: boolean = false;
  /** Whether a hold has begun since the last frame. It costs a frame even if it is already over. */
  holdBegun: boolean = false;
  /** Whether the button has gone down, and up, since talking last began. It may have moved again since. */
  tapped: boolean = false;
  released: boolean = false;
  /** ORDER_WAKE, ORDER_SLEEP or NO_ORDER. */
  waking: Int = 0;
  wakeMs: Int = 0;

  input: Int = 0;
  // How things stood when the button was pressed.
  pressedAt: Int = 0;
  wasAsleep: boolean = false;
  verdicts: Int = 0;
}

/** For a model that has just been opened. Orders outlast a restart. */
export function forgetOrders(steering: Steering, wakeState: WakeState, rate: Int, hop: Int): void {
  steering.kilohertz = divide(rate, 1000);
  steering.hop = hop;
  steering.held = false;
  steering.holdBegun = false;
  steering.pressed = false;
  steering.tapped = false;
  steering.waking = NO_ORDER;
  wakeState.steered = false;
}

/** False, with no change, for an order that is unknown or out of range. */
export function takeOrder(steering: Steering, wakeState: WakeState, order: Int, first: Int, second: Int): boolean {
  if (!wakeState.listening) return false;
  if (order === ORDER_DISABLE || order === ORDER_ENABLE) {
    if (!setSwitch(wakeState.switches, first, second, order === ORDER_ENABLE)) return false;
  } else if (order === ORDER_SLEEP || (order === ORDER_WAKE && first >= WAKE_FOR_GOOD && first <= MAX_WAKE_MS)) {
    steering.waking = order;
    steering.wakeMs = first;
  } else if (order === ORDER_HOLD) {
    steering.held = first !== 0;
    if (steering.held) steering.holdBegun = true;
  } else if (order === ORDER_TALK) {
    if (first === 0) steering.released = true;
    else if (!steering.pressed) steering.tapped = true;
    steering.pressed = first !== 0;
  } else {
    const isPhrase = first >= 0 && first < wakeState.switches.wakePhrases;
    if (order !== ORDER_WAKE_SENSITIVITY || !isPhrase || second < USUAL_SENSITIVITY || second > 100) return false;
    wakeState.sensitivities[first] = second + 1;
  }
  wakeState.steered = true;
  return true;
}

/** Enters the state that the orders ask for. The button overrules a hold. */
export function chooseInput(steering: Steering): void {
  const held = steering.held || steering.holdBegun;
  steering.input = steering.pressed || steering.tapped ? INPUT_TALKING : held ? INPUT_HELD : INPUT_OPEN;
  steering.holdBegun = false;
}

export function beginTalking(steering: Steering, wakeState: WakeState, meter: Meter, frame: Int): void {
  steering.tapped = false;
  steering.released = !steering.pressed;
  steering.pressedAt = frame;
  steering.wasAsleep = wakeState.asleep;
  steering.verdicts = wrapAdd(meter.utterances, meter.rejected);
  wakeState.asleep = false;
  wakeState.talking = true;
}

/** Every press gets an answer, so that an app can put out its light. */
export function endTalking(steering: Steering, wakeState: WakeState, results: Results, meter: Meter, frame: Int): void {
  if (wrapAdd(meter.utterances, meter.rejected) === steering.verdicts) {
    addResult(results, RESULT_REASON, REASON_NO_MATCH, 0, 0);
    addResult(results, RESULT_REJECTED, steering.pressedAt, frame, 0);
    meter.rejected = wrapAdd(meter.rejected, 1);
  }
  wakeState.asleep = steering.wasAsleep;
  wakeState.talking = false;
  steering.input = INPUT_HELD;
}

/** The time to go to sleep does not come nearer during a hold or a press. */
export function putOffSleep(wakeState: WakeState): void {
  wakeState.lastHeard = wrapAdd(wakeState.lastHeard, 1);
  wakeState.awakeUntil = wrapAdd(wakeState.awakeUntil, 1);
}

/** Carries out an order to wake or to sleep, if one waits. Returns whether that changed the state. */
export function obeyWaking(steering: Steering, wakeState: WakeState, results: Results, frame: Int): boolean {
  if (steering.waking === NO_ORDER) return false;
  const sleeps = steering.waking === ORDER_SLEEP;
  const ms = steering.wakeMs;
  steering.waking = NO_ORDER;
  if (sleeps) {
    wakeState.staysAwake = false;
  } else {
    // Nothing but the app could wake a model that has no wake phrase, so only the app sends it to sleep the first time.
    wakeState.staysAwake = ms === WAKE_FOR_GOOD || (wakeState.staysAwake && wakeState.timeout === 0);
    const usual = wakeState.timeout > 0 ? wakeState.timeout : USUAL_WAKE_FRAMES;
    wakeState.awakeUntil = wrapAdd(frame, ms > 0 ? divide(ms * steering.kilohertz, steering.hop) : usual);
    wakeState.lastHeard = wrapSub(frame, wakeState.timeout);
  }
  if (wakeState.asleep === sleeps) return false;
  wakeState.asleep = sleeps;
  addResult(results, sleeps ? RESULT_SLEPT : RESULT_WOKE, frame, frame, sleeps ? 0 : 100);
  return true;
}
