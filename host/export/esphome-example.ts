// A configuration for an ESP32 with an INMP441, made of the model's own commands.
import { wakePhrasesOf } from "../../device/names.js";
import type { Model } from "../model/model.js";
import { exampleSentences } from "../typed/sentences/examples.js";
import type { Sentence } from "../typed/sentences/model-graph.js";
import { understander } from "../typed/sentences/understand.js";

export interface EsphomeOptions {
  /** From 0 to 100, until Home Assistant sets another. Default: 50. */
  sensitivity?: number;
  onWarning?: (message: string) => void;
}

const CANDIDATES: number = 100;

/** What makes ESPHome substitute in a string that is not tagged `!literal`. */
const SUBSTITUTED: RegExp = /\$|<[%#]/;

/** In quotes, with escapes for all but plain ASCII. */
function yamlText(value: string | number | boolean): string {
  const escape = (letter: string): string => `\\U${letter.codePointAt(0)!.toString(16).padStart(8, "0")}`;
  const quoted = JSON.stringify(String(value)).replace(/[^ -~]/gu, escape);
  return SUBSTITUTED.test(quoted) ? `!literal ${quoted}` : quoted;
}

/** A command that says "on", with its "off". Failing that, any command, which then toggles. */
function commandsForPin(model: Model): [Sentence, action: string][] {
  const understand = understander(model);
  const meaningOf = (text: string): Sentence[] => {
    const result = understand(text);
    return result.understood && result.intent !== undefined
      ? [{ text: result.text, intent: result.intent, slots: result.slots ?? {} }]
      : [];
  };
  const names = model.slots?.find(({ name }) => name === "name")?.values.slice(0, CANDIDATES) ?? [];
  const candidates = [
    ...names.flatMap((name) => meaningOf(`turn on the ${String(name)}`)),
    ...exampleSentences(model, CANDIDATES),
  ];
  const meaning = ({ intent, slots }: Sentence): string => JSON.stringify([intent, slots]);
  for (const { text } of candidates) {
    const [[on], [off]] = ["on", "off"].map((state) => meaningOf(text.replace(/\b(on|off)\b/, state)));
    if (on && off && meaning(on) !== meaning(off)) return [[on, "turn_on"], [off, "turn_off"]]; // prettier-ignore
  }
  const word = model.kind === "whole-word" && model.words.find((one) => !wakePhrasesOf(model).includes(one));
  const only = word ? { text: word, intent: word, slots: {} } : candidates[0];
  return only ? [[only, "toggle"]] : [];
}

function pinTriggers(model: Model): string {
  const triggers = commandsForPin(model).map(([{ text, intent, slots }, action]) => {
    const values = Object.entries(slots).map(([name, value]) => `\n        ${yamlText(name)}: ${yamlText(value)}`);
    // ESPHome drops the tag of a key, so the whole mapping takes it.
    const tag = Object.keys(slots).some((name) => SUBSTITUTED.test(name)) ? " !literal" : "";
    return `
    # Such as: ${text.replace(/[^\p{L}\p{N}' .-]/gu, "")}
    - intent: ${yamlText(intent)}${values.length > 0 ? `\n      slots:${tag}${values.join("")}` : ""}
      then:
        - switch.${action}: relay`;
  });
  return triggers.length === 0 ? "" : `  # These work with no network at all.\n  on_command:${triggers.join("")}\n`;
}

function handOver(model: Model, { onWarning }: EsphomeOptions): string {
  const phrase = wakePhrasesOf(model).at(model.kind === "wake-phrase" ? 0 : 1);
  if (phrase === undefined) {
    onWarning?.(
      'the model has no second wake phrase, so only the button "Assist" hands over to Home Assistant. For one, compile with --wake twice.',
    );
    return "";
  }
  return `  # After this phrase, Home Assistant listens.
  on_wake:
    - phrase: ${yamlText(phrase)}
      then:${model.kind === "wake-phrase" ? "" : "\n        - lifter.sleep:"}
        - voice_assistant.start:
            wake_word: !lambda return phrase;
`;
}

export function exampleConfiguration(model: Model, options: EsphomeOptions): string {
  const sensitivity = Math.round(options.sensitivity ?? 50);
  return `# Put your network in secrets.yaml, and then: esphome run lifter.yaml
# Wire the INMP441's SCK to GPIO26, WS to GPIO25, SD to GPIO33, VDD to 3.3 V, and L/R and GND to ground.
esphome:
  name: lifter

esp32:
  variant: esp32
  cpu_frequency: 240MHz
  framework:
    type: esp-idf

external_components:
  - source: components

logger:

# With no timeouts, it goes on listening while the network is away.
wifi:
  ssid: !secret wifi_ssid
  password: !secret wifi_password
  reboot_timeout: 0s

api:
  encryption:
    key: !secret lifter_api_key
  reboot_timeout: 0s

ota:
  - platform: esphome
    password: !secret lifter_ota_password

i2s_audio:
  i2s_bclk_pin: GPIO26
  i2s_lrclk_pin: GPIO25

microphone:
  - platform: i2s_audio
    id: inmp441
    adc_type: external
    i2s_din_pin: GPIO33
    channel: left
    sample_rate: 16000
    bits_per_sample: 32bit

lifter:
  id: voice
  microphone:
    microphone: inmp441
    gain_factor: 16
  sensitivity: ${sensitivity}
${pinTriggers(model)}  # In Home Assistant, allow this device to perform actions.
  on_other_command:
    - homeassistant.action:
        action: conversation.process
        data:
          text: !lambda return text;
          language: en
${handOver(model, options)}
voice_assistant:
  microphone:
    microphone: inmp441
    gain_factor: 16
  on_start:
    - lifter.hold:
  on_end:
    - lifter.resume:
  on_error:
    - lifter.resume:
  on_client_disconnected:
    - lifter.resume:

switch:
  - platform: gpio
    id: relay
    name: Relay
    pin: GPIO4

button:
  - platform: template
    name: Assist
    on_press:
      - voice_assistant.start:

number:
  - platform: template
    name: Sensitivity
    entity_category: config
    min_value: 0
    max_value: 100
    step: 1
    initial_value: ${sensitivity}
    optimistic: true
    restore_value: true
    on_value:
      - lifter.set_sensitivity: !lambda return x;

sensor:
  - platform: template
    name: Lost audio
    entity_category: diagnostic
    unit_of_measurement: s
    lambda: return id(voice).lost_seconds();
`;
}
