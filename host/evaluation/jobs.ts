// The slow parts of an evaluation. Each takes and gives plain data, so that any thread can run it.
import { LifterError } from "../../device/errors.js";
import { mixSpeech, type MixSettings } from "../../sim/mixing.js";
import type { Take } from "../audio/takes.js";
import { featureModel } from "../model/feature-model.js";
import { METHODS } from "../model/methods.js";
import type { Model } from "../model/model.js";
import { Simulator } from "../simulator.js";
import { STAND_IN_TITLE, type Spectrogram } from "./evaluation.js";
import { countFalseReports, countMisses } from "./listening.js";
import { spectrogramOf } from "./spectrogram.js";

/** Tells how much of a job is done, from 0 to 1. */
export type Report = (fraction: number) => void;

export interface Clip {
  samples: Int16Array;
  seed: number;
}

export interface ListeningJob {
  name: string;
  model: Model;
  clips: Clip[];
  /** What to do to the clips first, if anything. */
  mixing?: MixSettings;
  words?: number;
  keepState: boolean;
  /** The place in `clips` of the one to draw, if it is among them. */
  example?: number;
}

const MOST_DRAWN_SECONDS: number = 8;

function draw(
  { name, model, mixing }: ListeningJob,
  clean: Int16Array,
  noisy: Int16Array,
  state?: Int32Array,
): Spectrogram[] {
  const most = MOST_DRAWN_SECONDS * model.frontEnd.rate;
  const plain = featureModel("none", model.frontEnd);
  const pictures = [spectrogramOf(mixing ? "Noisy" : "As recorded", plain, noisy.slice(0, most))];
  if (mixing) pictures.unshift(spectrogramOf("Clean", plain, clean.slice(0, most)));
  if (model.stages !== 0 && METHODS.find(({ name }) => name === model.method)?.side === "feature") {
    pictures.push(spectrogramOf(`Compensated: ${name}`, model, noisy.slice(0, most), state));
  } else {
    // This method leaves the spectrum alone, so `ss` is drawn in case no other is being evaluated.
    const stand = featureModel("ss", model.frontEnd);
    pictures.push(spectrogramOf(STAND_IN_TITLE, stand, noisy.slice(0, most)));
  }
  return pictures;
}

export const JOBS = {
  countMisses,
  countFalseReports,

  async train({ takes, method }: { takes: Take[]; method: string }, report: Report): Promise<Model> {
    const { train } = await import("../whole-word/train.js");
    return train(takes, { method, onProgress: (done, total) => report(done / total) });
  },

  /** Undefined when the noise is so loud that no noisy copy can be matched to its speech. */
  async calibrate({
    model,
    clips,
    mixing,
  }: {
    model: Model;
    clips: Clip[];
    mixing: MixSettings;
  }): Promise<Model | undefined> {
    const { calibrate } = await import("../whole-word/calibrate.js");
    try {
      return calibrate(
        model,
        clips.map(({ samples, seed }) => mixSpeech(samples, { ...mixing, seed })),
      );
    } catch (error) {
      if (error instanceof LifterError) return undefined;
      throw error;
    }
  },

  listen(job: ListeningJob, report: Report): { heard: string[]; spectrograms: Spectrogram[] } {
    const { model, clips, mixing, words, keepState } = job;
    const simulator = new Simulator(model, { words });
    let state: Int32Array | undefined;
    let spectrograms: Spectrogram[] = [];
    const heard = clips.map(({ samples, seed }, place) => {
      const { clean, noisy } = mixing ? mixSpeech(samples, { ...mixing, seed }) : { clean: samples, noisy: samples };
      if (place === job.example) spectrograms = draw(job, clean, noisy, state);
      const text = simulator.recognize(noisy, state).join(" ");
      if (keepState) state = simulator.environment();
      report((place + 1) / clips.length);
      return text;
    });
    return { heard, spectrograms };
  },
};
