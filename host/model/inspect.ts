import type { ModelKind } from "../../device/names.js";
import { bindRecognizer, measureRecognizer, Recognizer } from "../../shared/recognizer.js";
import { type Description, descriptionOf, type Model } from "./parse.js";

/** What a model holds, and what it asks of a board. */
export interface ModelReport extends Description {
  kind: ModelKind;
  formatVersion: number;
  /** In flash. */
  bytes: number;
  /** The working memory that the core asks for when any number of words is allowed. */
  memoryBytes: number;
  /** Of what it learns about a room. */
  stateBytes: number;
  /** Of all states, silence and the background included. It and the next three describe only a whole-word model. */
  gaussians: number;
  bigram: boolean;
  /** About the Cortex-M4 instructions that the decoder allows itself in one frame. */
  frameBudget: number;
  words: { word: string; states: number; gaussians: number }[];
  /** Of a model that `compile` made. */
  phones?: { weights: number; states: number; recordedStates: number; graphBytes: number };
}

type Contents = Pick<ModelReport, "gaussians" | "bigram" | "frameBudget" | "words" | "phones">;

function wholeWordContents({ wholeWord: decoder }: Recognizer, words: string[]): Contents {
  const { firstNodes, nodeStates, bigram } = decoder.search.trellis.graph;
  const { firstGaussians, count } = decoder.search.scorer.acoustics.mixtures;
  return {
    gaussians: count,
    bigram,
    frameBudget: decoder.frameBudget,
    words: words.map((word, index) => {
      const states = [...nodeStates.subarray(firstNodes[index], firstNodes[index + 1] - 1)];
      return {
        word,
        states: states.length,
        gaussians: states.reduce((sum, state) => sum + firstGaussians[state + 1] - firstGaussians[state], 0),
      };
    }),
  };
}

/** Programs read these fields without asking the kind, so every report has them. */
function withoutWordModels(words: string[]): Contents {
  return {
    gaussians: 0,
    bigram: false,
    frameBudget: 0,
    words: words.map((word) => ({ word, states: 0, gaussians: 0 })),
  };
}

function typedContents({ typed: { scorer, search } }: Recognizer, words: string[]): Contents {
  return {
    ...withoutWordModels(words),
    phones: {
      weights: scorer.network.layers.weights.byteLength,
      states: scorer.network.states,
      recordedStates: scorer.templates.states,
      graphBytes: search.graph.steps.byteLength,
    },
  };
}

const CONTENTS: Record<ModelKind, (recognizer: Recognizer, words: string[]) => Contents> = {
  typed: typedContents,
  "wake-phrase": typedContents,
  "whole-word": wholeWordContents,
  features: () => withoutWordModels([]),
};

export function inspectModel(model: Model): ModelReport {
  const { bytes, words } = model;
  const recognizer = new Recognizer();
  const memoryBytes = measureRecognizer(recognizer, bytes, bytes.length, 0);
  bindRecognizer(recognizer, bytes, new Uint8Array(memoryBytes));
  return {
    kind: model.kind,
    formatVersion: new Int32Array(bytes.buffer, bytes.byteOffset, 2)[1],
    ...descriptionOf(model),
    bytes: bytes.length,
    memoryBytes,
    stateBytes: 4 * recognizer.environmentSize,
    ...CONTENTS[model.kind](recognizer, words),
  };
}
