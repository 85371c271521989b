// Each method on the standard sets, and the papers' own set-ups.
import { unpackSections } from "../../../host/model/container.js";
import { findMethod } from "../../../host/model/methods.js";
import { assembleModel } from "../../../host/model/model.js";
import { Simulator } from "../../../host/simulator.js";
import { calibrate } from "../../../host/whole-word/calibrate.js";
import { featureModelFrom } from "../../../host/whole-word/feature-statistics.js";
import { train } from "../../../host/whole-word/train.js";
import { activePower, mixSpeech } from "../../../sim/mixing.js";
import { concatenate, rmsDifference } from "../../support/core.js";
import { mean } from "../../support/equations.js";
import { fixedAndFloat } from "../../support/float-features.js";
import { bySpeaker, corpus, kept, setOf, soundOf, takesOf, trained, wordError } from "./bench.js";
import { withSamples } from "./sets.js";

/** The restoring methods use the word models of `none`, so those are trained once. */
function modelOf(name, method) {
  if (!method.endsWith("dcn")) return trained(name, method);
  return kept(`${name}-${method}`, async () => {
    const plain = await trained(name, "none");
    const speech = (await takesOf(corpus, name, "train.tsv")).map(({ audio }) => audio.samples);
    const features = featureModelFrom(method, plain.frontEnd, speech);
    return assembleModel(features, new Map([...unpackSections(plain.bytes), ...unpackSections(features.bytes)]));
  });
}

export async function onSets(name, method, ...wanted) {
  const model = await modelOf(name, method);
  const options = { words: name === "digits" ? 1 : 0, keepState: findMethod(method).needsSpeech };
  const errors = {};
  for (const set of wanted) errors[set] = wordError(model, await setOf(name, set), options);
  return errors;
}

/** As the other methods are trained: on the clean takes alone, by maximum likelihood. */
export async function cleanTrainedVts() {
  const model = await trained("digits", "vts", { epochs: 0 }, "vts-clean");
  const errors = {};
  for (const set of ["clean", "noise", "channel"])
    errors[set] = wordError(model, await setOf("digits", set), { words: 1 });
  return errors;
}

export async function anyWords(method) {
  return wordError(await trained("digits", method), await setOf("digits", "noise"));
}

/** How far the core's cepstra lie from float64's, on noisy speech. */
export async function floatGap(method) {
  const model = await trained("an4", method);
  const takes = (await setOf("an4", "noise")).filter((_, at) => at % 100 === 0);
  const both = takes.map(({ audio }) => fixedAndFloat(model, audio.samples));
  return rmsDifference(
    both.flatMap(({ fixed }) => fixed),
    both.flatMap(({ float }) => float),
  );
}

async function inRoom(takes, part) {
  const room = {
    rate: 16000,
    noise: await soundOf(16000, "noise", part, "machine.wav"),
    impulse: await soundOf(16000, "channel/room-50cm.wav"),
  };
  return takes.map(({ audio }, seed) => mixSpeech(audio.samples, { ...room, snr: 15, pad: 0.3, seed }));
}

async function roomTest() {
  const takes = await takesOf(corpus, "an4/test.tsv");
  return (await inRoom(takes, "test")).map(({ noisy }, at) => withSamples(takes[at], noisy));
}

const roomTraining = async () =>
  inRoom(
    (await takesOf(corpus, "an4/train.tsv")).filter((_, at) => at % 5 === 0),
    "train",
  );

export async function oneRoom(method) {
  const { needsCalibration } = findMethod(method);
  const model = await modelOf("an4", method);
  const room = wordError(needsCalibration ? calibrate(model, await roomTraining()) : model, await roomTest(), {
    keepState: true,
  });
  return {
    room,
    clean: needsCalibration ? undefined : wordError(model, await takesOf(corpus, "an4/test.tsv"), { keepState: true }),
  };
}

export const ADAPTATION_SECONDS = [0, 2, 5, 15, 60, 180];

/** Word error in the room after so many seconds of other speakers' utterances there. Each test file starts from that. */
export async function adaptation(method) {
  const model = await modelOf("an4", method);
  const [test, speech] = [await roomTest(), concatenate((await roomTraining()).map(({ noisy }) => noisy))];
  const pause = (await inRoom([(await takesOf(corpus, "an4/train.tsv"))[0]], "train"))[0].noisy.subarray(0, 4800);
  return ADAPTATION_SECONDS.map((seconds) => {
    const simulator = new Simulator(model);
    if (seconds > 0) simulator.recognize(concatenate([speech.subarray(0, 16000 * seconds), pause, pause, pause]));
    return wordError(model, test, { state: simulator.environment() });
  });
}

export const SMOOTHING_SNRS = [10, 3, 0, -5, -10];

/** Beattie and Young 1990: one speaker, three states of one Gaussian, trimmed words, and a known noise that is roughly flat. */
export async function smoothing(method) {
  const [training, test] = [await bySpeaker("digits", "train.tsv"), await bySpeaker("digits", "test.tsv")];
  const noise = await soundOf(8000, "noise/test/rain.wav");
  const errors = training.map((takes, speaker) => {
    const model = train(takes, { method, states: 3, mixtures: 1 });
    const simulator = new Simulator(model);
    return SMOOTHING_SNRS.map((snr) =>
      mean(
        test[speaker].map((take, seed) => {
          const { noisy } = mixSpeech(take.audio.samples, { rate: 8000, noise, snr, seed });
          const gain = Math.sqrt(
            activePower(take.audio.samples, 8000) / 10 ** (snr / 10) / activePower(noise.subarray(0, 16000), 8000),
          );
          const state = simulator.learnNoise(
            Int16Array.from(noise.subarray(0, 16000), (sample) => Math.max(-32768, Math.min(32767, gain * sample))),
          );
          return wordError(model, [withSamples(take, noisy)], { words: 1, state });
        }),
      ),
    );
  });
  return SMOOTHING_SNRS.map((_, at) => mean(errors.map((row) => row[at])));
}
