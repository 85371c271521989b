// What the feature-side methods must know of clean speech.
import { CEPSTRA } from "../../shared/frontend/layout.js";
import * as stage from "../../shared/model/stages.js";
import type { Sections } from "../model/container.js";
import { equaliserSections, untrainedSections } from "../model/feature-model.js";
import type { FrontEndSettings } from "../model/front-end-tables.js";
import { assembleModel } from "../model/model.js";
import { Observer, type Recording } from "./examples.js";
import type { Example } from "./hmm.js";
import { Moments } from "./moments.js";
import { loudFrames } from "./topology.js";

function speechMeanSections(examples: Example[], width: number): Sections {
  const speech = new Moments(CEPSTRA);
  const levels: number[] = [];
  for (const example of examples) {
    for (const frame of loudFrames(example)) {
      speech.add(example.observations, frame * width);
      levels.push(example.observations[frame * width]);
    }
  }
  levels.sort((a, b) => a - b);
  const quantile = (share: number): number => levels[Math.floor(share * levels.length)];
  return equaliserSections(speech.mean(), quantile(0.25), quantile(0.75));
}

/** All the sections of a method's feature side, learned from clean speech. */
export function learnFeatureSections(stages: number, frontEnd: FrontEndSettings, recordings: Recording[]): Sections {
  const sections = untrainedSections(stages, frontEnd);
  if (!(stages & (stage.STAGE_CMS | stage.STAGE_BE))) return sections;
  const spectral = untrainedSections(stages & stage.STAGE_SS, frontEnd);
  const observer = new Observer(assembleModel({ method: "", frontEnd }, spectral));
  const examples = recordings.map((recording) => observer.observe(recording));
  return new Map([...sections, ...speechMeanSections(examples, observer.width)]);
}
