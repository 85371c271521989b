// Reads the rules by which commands drive a Pico's pins.
import { LifterError } from "../../device/errors.js";
import { wakePhrasesOf } from "../../device/names.js";
import {
  ACTIONS,
  BUTTON_ACTIONS,
  type PicoMicrophone,
  type PinRule,
  PINS,
  RULE_TERMS,
} from "../../device/pico/image.js";
import { splitWords, wordKey } from "../files/words.js";
import type { Model } from "../model/model.js";
import { slotValue } from "../model/slots.js";
import { startsAsleep } from "../model/wake-state.js";
import { suggestName } from "../nearest.js";
import { SlotAmounts } from "../typed/sentences/amounts.js";

const LAST_PIN: number = 28;
/** They serve the board's power supply, and reach no header. */
const INNER_PINS: number[] = [23, 24];
/** Pins this far apart are one output of the PWM. */
const PWM_OUTPUTS: number = 16;
const ANY_INTENT: number = -1;
const RULE: RegExp = /^(.*)=\s*(?:GP)?(\d+)\s*(?::\s*(\w+)\s*(?::([^=]+))?)?$/is;

type Condition = Pick<PinRule, "when" | "terms">;

const keyOf = (text: string): string => splitWords(text).map(wordKey).join(" ");
const slotNamesOf = ({ slots = [] }: Model): string[] => slots.map(({ name }) => name);

/** The very spelling wins over one that differs in case or spacing. */
function find(names: unknown[], wanted: string): number {
  const exact = names.findIndex((name) => String(name) === wanted.trim());
  return exact >= 0 ? exact : names.findIndex((name) => keyOf(String(name)) === keyOf(wanted));
}

function pinProblem(pin: number, microphone: PicoMicrophone): string | undefined {
  const microphonePins: number[] = microphone === "adc" ? [PINS.adc] : [PINS.clock, PINS.select, PINS.data];
  if (!(Number.isInteger(pin) && pin >= 0 && pin <= LAST_PIN) || INNER_PINS.includes(pin))
    return `a Pico has no pin GP${pin} to drive`;
  if (PINS.uart.some((taken) => taken === pin)) return `GP${pin} belongs to the UART`;
  return microphonePins.includes(pin) ? `GP${pin} belongs to the microphone` : undefined;
}

/** A word of a model may hold spaces, as a folder's name can. */
function wordTerms(subject: string, command: string, { words, intents = [] }: Model): number[] {
  const whole = find(words, command);
  if (whole >= 0) return [whole];
  return splitWords(command).map((part) => {
    const index = find(words, part);
    if (index >= 0) return index;
    if (intents.length === 0)
      throw new LifterError(subject, `the model has no word "${part}"`, suggestName(words, part));
    const cure = suggestName([...intents, ...words], command.split(",")[0]);
    throw new LifterError(subject, `the model has no such intent, and no word "${part}"`, cure);
  });
}

function findSlot(subject: string, name: string, model: Model): number {
  const index = find(slotNamesOf(model), name);
  if (index >= 0) return index;
  throw new LifterError(subject, `the model has no slot "${name.trim()}"`, suggestName(slotNamesOf(model), name));
}

/** Reads SLOT=VALUE as the slot and its amount, which some command of the intent must be able to give. */
function slotTerms(subject: string, condition: string, intent: number, model: Model): number[] {
  const [name, value] = condition.split(/=(.*)/s).map((part) => part.trim());
  const index = findSlot(subject, name, model);
  const slot = model.slots![index];
  const amounts = new SlotAmounts(model, index, intent);
  if (amounts.least > amounts.most)
    throw new LifterError(subject, `"${model.intents![intent]}" never fills the slot "${name}"`, "Leave it out.");
  const amount = slot.numeric ? Number((Number(value || NaN) / slot.scale).toPrecision(12)) : find(slot.values, value);
  if (Number.isInteger(amount) && amounts.includes(amount)) return [index, amount];
  const [least, most] = [amounts.least, amounts.most].map((end) => slotValue(slot, end));
  const cure = slot.numeric
    ? `Give one that can be said, from ${least} to ${most}.`
    : amount < 0
      ? suggestName(slot.values.map(String), value)
      : `Give one that "${model.intents![intent]}" can have.`;
  throw new LifterError(subject, `the slot "${name}" has no value "${value}"`, cure);
}

function meaningOf(subject: string, command: string, model: Model): Condition | undefined {
  const { intents = [] } = model;
  const whole = find(intents, command);
  if (whole >= 0) return { when: "meaning", terms: [whole] };
  const [head, ...conditions] = command.split(/,(?=[^,=]*=)/);
  const intent = find(intents, head);
  if (intent < 0) return undefined;
  return { when: "meaning", terms: [intent, ...conditions.flatMap((one) => slotTerms(subject, one, intent, model))] };
}

function conditionOf(subject: string, command: string, model: Model): Condition {
  const meaning = meaningOf(subject, command, model);
  if (meaning) return meaning;
  const key = keyOf(command);
  const isWord = find(model.words, command) >= 0;
  if ((key === "awake" || key === "asleep") && startsAsleep(model)) return { when: key, terms: [] };
  if ((key === "rejected" || key === "unsure") && !isWord) return { when: key, terms: [] };
  return { when: "words", terms: wordTerms(subject, command, model) };
}

/** The command is an intent, whose one slot of numbers is meant unless `named` says which, or it is a slot of any intent. */
function pwmRule(
  subject: string,
  command: string,
  named: string | undefined,
  model: Model,
): Condition & Pick<PinRule, "duty"> {
  const { intents = [], slots = [] } = model;
  const meaning = meaningOf(subject, command, model);
  if (!meaning && find(slotNamesOf(model), command) < 0) {
    const cure = suggestName([...intents, ...slotNamesOf(model)], command);
    throw new LifterError(subject, "pwm follows an intent or a slot, and the model has none of that name", cure);
  }
  const condition: Condition = meaning ?? { when: "meaning", terms: [ANY_INTENT] };
  const name = meaning ? named : command;
  const candidates = (name === undefined ? [...slots.keys()] : [findSlot(subject, name, model)])
    .filter((slot) => slots[slot].numeric)
    .map((slot) => ({ slot, amounts: new SlotAmounts(model, slot, condition.terms[0]) }))
    .filter(({ amounts }) => amounts.least <= amounts.most);
  if (candidates.length === 0)
    throw new LifterError(
      subject,
      "it gives no number for pwm to follow",
      "Name an intent with a slot such as {0..100:level}.",
    );
  if (candidates.length > 1) {
    const cure = `Say which, as in ${command.trim()}=15:pwm:${slots[candidates[0].slot].name}.`;
    throw new LifterError(subject, "the intent has several slots of numbers", cure);
  }
  // The whole slot sets the scale, so that an intent which fixes it at 0 or at the top means that.
  const [{ slot }] = candidates;
  const own = candidates[0].amounts;
  const { least, most } = own.least < own.most ? own : new SlotAmounts(model, slot, ANY_INTENT);
  return { ...condition, duty: [slot, Math.min(0, least), Math.max(most, Math.min(0, least) + 1)] };
}

/** Reads COMMAND=PIN, COMMAND=PIN:ACTION or COMMAND=PIN:pwm:SLOT. */
export function parsePinRule(rule: string, model: Model, microphone: PicoMicrophone): PinRule {
  const subject = `--gpio ${JSON.stringify(rule)}`;
  const [, command = "", number, named, slot]: (string | undefined)[] = RULE.exec(rule) ?? [];
  const given = ACTIONS.find((known) => known === named?.toLowerCase());
  if (command.trim() === "" || (named !== undefined && !given) || (slot !== undefined && given !== "pwm")) {
    const cure = `Write COMMAND=PIN or COMMAND=PIN:ACTION, as in off=15:low. The actions are ${ACTIONS.join(", ")}.`;
    throw new LifterError(subject, "not a rule", cure);
  }
  const problem = pinProblem(Number(number), microphone);
  if (problem) throw new LifterError(subject, problem, "Choose one from 2 to 17, or 25 for the board's LED.");
  const condition = given === "pwm" ? pwmRule(subject, command, slot, model) : conditionOf(subject, command, model);
  const most = given === "pwm" ? RULE_TERMS - 3 : RULE_TERMS;
  if (condition.terms.length > most)
    throw new LifterError(
      subject,
      `a rule can name only ${RULE_TERMS} words, or ${(most - 1) >> 1} slots`,
      "Name fewer.",
    );
  const action = given ?? (condition.when === "rejected" || condition.when === "unsure" ? "pulse" : "high");
  return { pin: Number(number), action, ...condition };
}

function buttonRule(pin: number, others: PinRule[], model: Model, microphone: PicoMicrophone): PinRule {
  const isTaken = pin === PINS.led || others.some((rule) => rule.pin === pin);
  const problem = pinProblem(pin, microphone) ?? (isTaken ? `GP${pin} is an output` : undefined);
  if (problem) throw new LifterError("--button", problem, "Choose a free pin from 2 to 17.");
  const hasPhrase = wakePhrasesOf(model).length > 0;
  return { pin, action: hasPhrase ? BUTTON_ACTIONS.too : BUTTON_ACTIONS.alone, when: "button", terms: [] };
}

/** All the rules of an image, the button's among them. */
export function parsePinRules(
  texts: readonly string[],
  button: number | undefined,
  model: Model,
  microphone: PicoMicrophone,
): PinRule[] {
  const rules = texts.map((text) => parsePinRule(text, model, microphone));
  const modulated = rules.filter(({ action }) => action === "pwm").map(({ pin }) => pin);
  const shared = modulated.find((pin) => modulated.includes(pin + PWM_OUTPUTS));
  if (shared !== undefined)
    throw new LifterError(
      "--gpio",
      `GP${shared} and GP${shared + PWM_OUTPUTS} are one output of the PWM`,
      "Move one of them.",
    );
  return button === undefined ? rules : [...rules, buttonRule(button, rules, model, microphone)];
}
