// Runs takes through the fixed-point core, so that training sees the very bits that a board will.
import { History, OBSERVATION_WIDTH, observeFilterbank, observeWithDeltas } from "../../shared/features/history.js";
import { CEPSTRA } from "../../shared/frontend/layout.js";
import { STAGE_FILTERBANK, STAGE_JRASTA } from "../../shared/model/stages.js";
import { activePower } from "../../sim/mixing.js";
import { toFixed16 } from "../model/container.js";
import type { Model } from "../model/model.js";
import { Simulator } from "../simulator.js";
import type { Example } from "./hmm.js";
import { withSilence } from "./padding.js";
import { between, colouredNoise, fromDb, seededRandom } from "./sounds.js";
import { tune } from "./tune.js";

/** Audio at the model's rate, and the indexes of its words. */
export interface Recording {
  words: number[];
  samples: Int16Array;
}

export class Observer {
  readonly dimensions: number;
  readonly width: number;
  private readonly simulator: Simulator;
  private readonly history = new History();
  private logMel = new Int16Array(0);

  constructor(readonly model: Model) {
    const { history } = this;
    const bands = model.frontEnd.filters;
    const filterbank = (model.stages & STAGE_FILTERBANK) !== 0;
    [this.dimensions, this.width] = filterbank ? [bands, (bands + 3) & ~3] : [3 * CEPSTRA, OBSERVATION_WIDTH];
    [history.capacity, history.width] = [1 << 30, CEPSTRA + (filterbank ? bands : 0)];
    const onFrame = (cepstra: Int16Array, logMel: Int16Array): void => {
      history.vectors.set(cepstra, history.next * history.width);
      if (filterbank) history.vectors.set(logMel, history.next * history.width + CEPSTRA);
      this.logMel.set(logMel, history.next++ * bands);
    };
    this.simulator = new Simulator(model, { onFrame });
  }

  /** The recording is heard from a cold start, or from `environment`. */
  observe({ words, samples }: Recording, environment?: Int32Array): Example {
    const { history, width } = this;
    const { hop, filters } = this.model.frontEnd;
    const most = Math.ceil(samples.length / hop);
    [history.vectors, history.next, this.logMel] = [
      new Int16Array(most * history.width),
      0,
      new Int16Array(most * filters),
    ];
    this.simulator.recognize(samples, environment);
    const frames = history.next;
    const observations = new Int16Array(frames * width);
    const observation = new Int16Array(width);
    for (let frame = 0; frame < frames; frame++) {
      (history.width > CEPSTRA ? observeFilterbank : observeWithDeltas)(history, frame, observation);
      observations.set(observation, frame * width);
    }
    return { words, frames, observations, logMel: this.logMel.subarray(0, frames * filters) };
  }
}

/**
 * J-RASTA's features depend on J, and so on the noise. Its models must have seen clean speech under many values of J,
 * so it is told of a noise that is not there.
 */
function imaginedNoises(model: Model): (samples: Int16Array) => Int32Array | undefined {
  const simulator = new Simulator(model);
  const random = seededRandom(6);
  const { rate } = model.frontEnd;
  return (samples) => {
    if (random() > tune("JSHARE", 0.7)) return undefined;
    const noise = colouredNoise(0.3 * rate, rate, random);
    const gain = Math.sqrt(activePower(samples, rate)) * fromDb(-between(random, 0, 30));
    return simulator.learnNoise(toFixed16(noise.length, 0, (i) => gain * noise[i]));
  };
}

/** The examples that a model is trained on. The first of them are the recordings, in order. */
export function makeExamples(observer: Observer, recordings: Recording[]): Example[] {
  const imagine = observer.model.stages & STAGE_JRASTA ? imaginedNoises(observer.model) : undefined;
  return Array.from(withSilence(recordings, observer.model.frontEnd.rate), (recording) =>
    observer.observe(recording, imagine?.(recording.samples)),
  );
}
