// Cuts the wanted words out of sentences, to be learned as commands.
import { featureModel } from "../model/feature-model.js";
import type { FrontEndSettings } from "../model/front-end-tables.js";
import { Observer } from "./examples.js";
import type { Recording } from "./recording.js";
import { alignSegments } from "./topology.js";
import { trainWordModels } from "./word-models.js";

/** Frames kept on each side of a cut word. */
const MARGIN: number = 1;
const SHORTEST_CUT: number = 12;

/**
 * `recordings` use `names`; what comes back uses `wanted`. A recording of one wanted word is kept whole. The rest
 * are aligned by models of all their words, and give a recording for each wanted word in them.
 */
export function keepVocabulary(
  recordings: Recording[],
  names: string[],
  wanted: string[],
  frontEnd: FrontEndSettings,
  onPass: () => void,
): Recording[] {
  const renumbered = names.map((name) => wanted.indexOf(name));
  const isWhole = ({ words }: Recording): boolean => words.length === 1 && renumbered[words[0]] >= 0;
  const kept = recordings
    .filter(isWhole)
    .map(({ words, samples }) => ({ words: words.map((word) => renumbered[word]), samples }));
  const mixed = recordings.filter((recording) => !isWhole(recording));
  if (!mixed.some(({ words }) => words.some((word) => renumbered[word] >= 0))) return kept;

  const observer = new Observer(featureModel("none", frontEnd));
  const examples = mixed.map((recording) => observer.observe(recording));
  const { dimensions, width } = observer;
  const size = { mostStates: Infinity, mostGaussians: 12 * names.length, silenceGaussians: 6, backgroundGaussians: 1 };
  const hmm = trainWordModels(examples, { names, dimensions, width, ...size, grandVariance: false, copies: 1 }, onPass);
  alignSegments(hmm, examples).forEach((segments, index) => {
    for (const { word, frames } of segments) {
      if (renumbered[word] < 0 || frames.length < SHORTEST_CUT) continue;
      const from = Math.max(0, frames[0] - MARGIN) * frontEnd.hop;
      const to = (frames[frames.length - 1] + MARGIN) * frontEnd.hop + frontEnd.windowLength;
      kept.push({ words: [renumbered[word]], samples: mixed[index].samples.slice(from, to) });
    }
  });
  return kept;
}
