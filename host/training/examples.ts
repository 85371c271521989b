// Runs takes through the fixed-point core, so that training sees the very bits that a board will.
import { History, OBSERVATION_WIDTH, observeWithDeltas } from "../../shared/features/history.js";
import { CEPSTRA } from "../../shared/frontend/layout.js";
import type { Model } from "../model/model.js";
import { Simulator } from "../simulator.js";
import type { Example } from "./hmm.js";

/** Audio at the model's rate, and the indexes of its words. */
export interface Recording {
  words: number[];
  samples: Int16Array;
}

export class Observer {
  readonly dimensions: number = 3 * CEPSTRA;
  readonly width: number = OBSERVATION_WIDTH;
  private readonly simulator: Simulator;
  private cepstra = new Int16Array(0);
  private logMel = new Int16Array(0);
  private frames = 0;

  constructor(readonly model: Model) {
    const onFrame = (cepstra: Int16Array, logMel: Int16Array): void => {
      this.cepstra.set(cepstra, this.frames * CEPSTRA);
      this.logMel.set(logMel, this.frames++ * logMel.length);
    };
    this.simulator = new Simulator(model, { onFrame });
  }

  /** Each recording is heard from a cold start. */
  observe({ words, samples }: Recording): Example {
    const { hop, filters } = this.model.frontEnd;
    const most = Math.ceil(samples.length / hop);
    [this.cepstra, this.logMel, this.frames] = [new Int16Array(most * CEPSTRA), new Int16Array(most * filters), 0];
    this.simulator.recognize(samples);
    const { frames, width } = this;
    const history = Object.assign(new History(), {
      capacity: 1 << 30,
      width: CEPSTRA,
      vectors: this.cepstra,
      next: frames,
    });
    const observations = new Int16Array(frames * width);
    const observation = new Int16Array(width);
    for (let frame = 0; frame < frames; frame++) {
      observeWithDeltas(history, frame, observation);
      observations.set(observation, frame * width);
    }
    return { words, frames, observations, logMel: this.logMel.subarray(0, frames * filters) };
  }
}
