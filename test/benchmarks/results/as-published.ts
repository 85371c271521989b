// Two papers tried in their own forms: each part of J-RASTA, and the novo family on strings of four digits.
import { settingsSection, unpackSections } from "../../../host/model/container.js";
import { criticalBandSection } from "../../../host/model/feature-model.js";
import { defaultFrontEnd } from "../../../host/model/front-end-tables.js";
import { assembleModel } from "../../../host/model/model.js";
import { MAPPED_RASTA_PENALTY } from "../../../host/whole-word/grammar.js";
import { logLikelihood, nats } from "../../../shared/arithmetic/units.js";
import { J_OF_ALL_BANDS, SECTION_CRITICAL_BANDS } from "../../../shared/compensation/critical-bands.js";
import { SETTING_LOG_NOISE_FACTOR } from "../../../shared/compensation/jrasta.js";
import { SECTION_GRAMMAR, SECTION_RASTA } from "../../../shared/model/sections.js";
import { activePower, mixSeeds, mixSpeech } from "../../../sim/mixing.js";
import { concatenate } from "../../support/core.js";
import { range } from "../../support/equations.js";
import { bySpeaker, setOf, soundOf, trained, wordError } from "./bench.js";
import { code, figure, table } from "./markdown.js";

/** The trained model with one section changed. */
async function jRastaWith(id, change) {
  const model = await trained("an4", "jrasta");
  const sections = unpackSections(model.bytes);
  return assembleModel(model, new Map(sections).set(id, change(sections.get(id).slice().buffer)));
}

const RASTA_FORMS = {
  penalty: [
    "With the other methods' word penalty",
    () =>
      jRastaWith(SECTION_GRAMMAR, (bytes) =>
        new Int16Array(bytes).map((score) => score + logLikelihood(MAPPED_RASTA_PENALTY)),
      ),
  ],
  factor: [
    "Heard with the usual J of 1 / 3N",
    () => jRastaWith(SECTION_RASTA, () => settingsSection({ [SETTING_LOG_NOISE_FACTOR]: nats(Math.log(3)) })),
  ],
  unmapped: [
    "Heard without the maps",
    () => jRastaWith(SECTION_CRITICAL_BANDS, () => criticalBandSection(J_OF_ALL_BANDS)),
  ],
  mel: [
    "On mel bands, each with its own J",
    () => trained("an4", "jrasta", { frontEnd: { ...defaultFrontEnd(16000), scale: "mel" } }, "jrasta-mel"),
  ],
};

export async function rastaForm(form) {
  return wordError(await RASTA_FORMS[form][1](), await setOf("an4", "noise"));
}

const NOVO_FAMILY = ["none", "novo", "ss+novo", "novo+cmn", "ss+novo+cmn"];
const CHANNELS = { "room-50cm": "A room at 50 cm", muffled: "A muffled microphone" };
const SNRS = { high: [30, 25, 20], low: [15, 10, 5, 0] };
const NOISES = ["machine", "kitchen", "helicopter"];
const [DIGITS, RATE, LEVEL] = [4, 8000, 1500];

/** Each speaker's test takes, shuffled and joined in fours. As in the paper, the speakers are brought to one level. */
async function fourDigitStrings() {
  return (await bySpeaker("digits", "test.tsv")).flatMap((takes) => {
    const gain = LEVEL / Math.sqrt(activePower(concatenate(takes.map(({ audio }) => audio.samples)), RATE));
    const order = range(takes.length).sort((a, b) => mixSeeds(a) - mixSeeds(b));
    return range(Math.floor(takes.length / DIGITS)).map((string) => {
      const group = order.slice(DIGITS * string, DIGITS * (string + 1)).map((at) => takes[at]);
      const samples = concatenate(group.map(({ audio }) => audio.samples));
      return {
        words: group.flatMap(({ words }) => words),
        samples: samples.map((sample) => Math.max(-32768, Math.min(32767, gain * sample))),
      };
    });
  });
}

/** Word error for each channel, at high SNRs and then at low ones. Each string is heard from a cold start. */
export async function digitStrings(method) {
  const [model, strings] = [await trained("digits", method), await fourDigitStrings()];
  const noises = await Promise.all(NOISES.map((name) => soundOf(RATE, "noise/test", `${name}.wav`)));
  const errors = [];
  for (const channel of Object.keys(CHANNELS)) {
    const impulse = await soundOf(RATE, "channel", `${channel}.wav`);
    for (const snrs of Object.values(SNRS)) {
      const takes = strings.map(({ words, samples }, seed) => {
        const [noise, snr] = [noises[seed % noises.length], snrs[Math.floor(seed / noises.length) % snrs.length]];
        return {
          words,
          audio: { samples: mixSpeech(samples, { rate: RATE, noise, impulse, snr, pad: 0.3, seed }).noisy },
        };
      });
      errors.push(wordError(model, takes, { words: DIGITS }));
    }
  }
  return errors;
}

export const ON_AN4 = Object.keys(RASTA_FORMS).map((form) => `rastaForm ${form}`);
export const ON_DIGITS = NOVO_FAMILY.map((method) => `digitStrings ${method}`);

export function publishedTables(of) {
  const conditions = Object.values(CHANNELS).flatMap((name) =>
    Object.values(SNRS).map((snrs) => `${name}, ${snrs[0]} to ${snrs.at(-1)} dB`),
  );
  const rastaRow = (label, error) => [
    label,
    figure(error),
    `${Math.round(100 * (1 - error / of("onSets an4 none").noise))} %`,
  ];
  return {
    rasta: table(
      ["`jrasta`", "Noise", "Fewer errors than `none`"],
      Object.entries(RASTA_FORMS).map(([form, [label]]) => rastaRow(label, of(`rastaForm ${form}`))),
    ),
    strings: table(
      ["Method", ...conditions],
      NOVO_FAMILY.map((method) => [code(method), ...of(`digitStrings ${method}`).map((error) => figure(error))]),
    ),
  };
}
