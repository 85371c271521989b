// Runs takes through the fixed-point core, so that training sees the very bits that a board will.
import { CEPSTRA } from "../../shared/frontend/layout.js";
import { STAGE_FILTERBANK } from "../../shared/model/stages.js";
import { History, OBSERVATION_WIDTH, observeFilterbank, observeWithDeltas } from "../../shared/whole-word/history.js";
import type { Model } from "../model/model.js";
import { Simulator } from "../simulator.js";
import type { Example } from "./hmm.js";
import { withSilence } from "./padding.js";
import type { Recording } from "./recording.js";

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

  /** The recording is heard from a cold start. */
  observe({ words, samples }: Recording): Example {
    const { history, width } = this;
    const { hop, filters } = this.model.frontEnd;
    const most = Math.ceil(samples.length / hop);
    [history.vectors, history.next, this.logMel] = [
      new Int16Array(most * history.width),
      0,
      new Int16Array(most * filters),
    ];
    this.simulator.recognize(samples);
    const frames = history.next;
    const observations = new Int16Array(frames * width);
    const observation = new Int16Array(width);
    for (let frame = 0; frame < frames; frame++) {
      if (history.width > CEPSTRA) observeFilterbank(history, frame, observation, filters);
      else observeWithDeltas(history, frame, observation);
      observations.set(observation, frame * width);
    }
    return { words, frames, observations, logMel: this.logMel.subarray(0, frames * filters) };
  }
}

/** The examples that a model is trained on. The first of them are the recordings, in order. */
export function makeExamples(observer: Observer, recordings: Recording[]): Example[] {
  return Array.from(withSilence(recordings, observer.model.frontEnd.rate), (recording) => observer.observe(recording));
}
