// Reads the rules by which commands drive a Pico's pins.
import { LifterError } from "../../device/errors.js";
import type { ModelKind, Names } from "../../device/names.js";
import { ACTIONS, type PicoMicrophone, type PinRule, PINS, RULE_TERMS } from "../../device/pico/image.js";
import { splitWords, wordKey } from "../files/words.js";

const LAST_PIN: number = 28;
/** They serve the board's power supply, and reach no header. */
const INNER_PINS: number[] = [23, 24];
const MOST_NAMED: number = 12;

const keyOf = (text: string): string => splitWords(text).map(wordKey).join(" ");
const someOf = (names: unknown[]): string =>
  names.slice(0, MOST_NAMED).join(", ") + (names.length > MOST_NAMED ? " and more" : "") || "none";

/** The very spelling wins over one that differs in case or spacing. */
function find(names: unknown[], wanted: string): number {
  const exact = names.findIndex((name) => String(name) === wanted.trim());
  return exact >= 0 ? exact : names.findIndex((name) => keyOf(String(name)) === keyOf(wanted));
}

function pinProblem(pin: number, microphone: PicoMicrophone): string | undefined {
  const microphonePins: number[] = microphone === "adc" ? [PINS.adc] : [PINS.clock, PINS.select, PINS.data];
  if (pin > LAST_PIN || INNER_PINS.includes(pin)) return `a Pico has no pin GP${pin} to drive`;
  if (PINS.uart.some((taken) => taken === pin)) return `GP${pin} belongs to the UART`;
  return microphonePins.includes(pin) ? `GP${pin} belongs to the microphone` : undefined;
}

type Named = Names & { kind: ModelKind };

/** A word of a model may hold spaces, as a folder's name can. */
function wordTerms(subject: string, command: string, { words, intents = [] }: Names): number[] {
  const whole = find(words, command);
  if (whole >= 0) return [whole];
  return splitWords(command).map((part) => {
    const index = find(words, part);
    if (index >= 0) return index;
    if (intents.length === 0)
      throw new LifterError(subject, `the model has no word "${part}"`, `It has ${someOf(words)}.`);
    throw new LifterError(
      subject,
      `the model has no such intent, and no word "${part}"`,
      `Its intents are ${someOf(intents)}.`,
    );
  });
}

/** Reads SLOT=VALUE as the slot and its amount. */
function slotTerms(subject: string, condition: string, { slots = [] }: Names): number[] {
  const [name, value] = condition.split(/=(.*)/s);
  const index = find(
    slots.map((slot) => slot.name),
    name,
  );
  if (index < 0) {
    throw new LifterError(
      subject,
      `the model has no slot "${name.trim()}"`,
      `It has ${someOf(slots.map((slot) => slot.name))}.`,
    );
  }
  const { numeric, scale, values } = slots[index];
  const amount = numeric ? Number((Number(value.trim() || NaN) / scale).toPrecision(12)) : find(values, value);
  if (numeric ? amount === (amount | 0) : amount >= 0) return [index, amount];
  const cure = numeric ? `Give a multiple of ${scale}.` : `It has ${someOf(values)}.`;
  throw new LifterError(subject, `the slot "${name.trim()}" has no value "${value.trim()}"`, cure);
}

function conditionOf(subject: string, command: string, names: Named): Pick<PinRule, "when" | "terms"> {
  const { intents = [], wake } = names;
  const whole = find(intents, command);
  if (whole >= 0) return { when: "meaning", terms: [whole] };
  const [head, ...conditions] = command.split(/,(?=[^,=]*=)/);
  const intent = find(intents, head);
  if (intent >= 0) {
    return { when: "meaning", terms: [intent, ...conditions.flatMap((one) => slotTerms(subject, one, names))] };
  }
  const key = keyOf(command);
  const sleeps = wake !== undefined && names.kind !== "wake-phrase";
  if (sleeps && (key === "awake" || key === "asleep")) return { when: key, terms: [] };
  return { when: "words", terms: wordTerms(subject, command, names) };
}

/** Reads COMMAND=PIN or COMMAND=PIN:ACTION. */
export function parsePinRule(rule: string, names: Named, microphone: PicoMicrophone): PinRule {
  const subject = `--gpio ${JSON.stringify(rule)}`;
  const [, command = "", number, named = "high"] = /^(.*)=\s*(?:GP)?(\d+)\s*(?::\s*(\w+)\s*)?$/is.exec(rule) ?? [];
  const action = ACTIONS.find((known) => known === named.toLowerCase());
  if (command.trim() === "" || !action) {
    const cure = `Write COMMAND=PIN or COMMAND=PIN:ACTION, as in off=15:low. The actions are ${ACTIONS.join(", ")}.`;
    throw new LifterError(subject, "not a rule", cure);
  }
  const problem = pinProblem(Number(number), microphone);
  if (problem) throw new LifterError(subject, problem, "Choose one from 2 to 17, or 25 for the board's LED.");
  const condition = conditionOf(subject, command, names);
  if (condition.terms.length > RULE_TERMS) {
    throw new LifterError(
      subject,
      `a rule can name only ${RULE_TERMS} words, or ${(RULE_TERMS - 1) >> 1} slots`,
      "Name fewer.",
    );
  }
  return { pin: Number(number), action, ...condition };
}
