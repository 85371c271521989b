// Adapts the Gaussians that matter, one a job. Silence and the background always do. While the search is idle no word
// does, and while it rescores only its best words do. Each is adapted once at most for an expansion point.
import type { Int, Score } from "../../../arithmetic/formats.js";
import { clamp, maximum } from "../../../arithmetic/integers.js";
import { divide } from "../../../arithmetic/primitives.js";
import { logLikelihood } from "../../../arithmetic/units.js";
import { copy16 } from "../../../arithmetic/vectors.js";
import type { FrontEnd } from "../../../frontend/front-end.js";
import { CEPSTRA } from "../../../frontend/layout.js";
import { ADAPT_WORK, BEGIN_ADAPTING_WORK, SKIP_WORK } from "../../../runtime/work.js";
import { packGaussian } from "../../scoring/packed-gaussians.js";
import { isAwaitingCommands, type Search } from "../../search/search.js";
import { NO_WORD } from "../../trellis/word-graph.js";
import { setExpansionPoint } from "./environment.js";
import { DECIBEL } from "./initial-estimate.js";
import { adaptGaussian } from "./taylor-series.js";
import { VTS_ADAPTING, type VtsAdapter } from "./vts-states.js";

/** Decibels from the noise to the speech's peak: below so many the beam narrows, over such a range. */
const QUIET_HEADROOM: Int = 38;
const NOISY_RANGE: Int = 24;
const BEAM_PER_DECIBEL: Score = logLikelihood(2);

/** Words' Gaussians lie in the words' order. */
function firstGaussianOf(search: Search, word: Int): Int {
  const graph = search.trellis.graph;
  const mixtures = search.scorer.acoustics.mixtures;
  return word < graph.words ? mixtures.firstGaussians[graph.nodeStates[graph.firstNodes[word]]] : mixtures.count;
}

/** Noise draws all the words' scores together, so that a beam which suits a quiet room would drop nothing. */
function fitBeam(adapter: VtsAdapter, search: Search): void {
  const graph = search.trellis.graph;
  if (!isAwaitingCommands(search) || graph.hasPhrasePauses) return;
  const headroom = divide(adapter.speechPeak + adapter.vts.channel[0] - adapter.vts.noiseMean[0], DECIBEL);
  search.trellis.beam = maximum(1, graph.beam - BEAM_PER_DECIBEL * clamp(QUIET_HEADROOM - headroom, 0, NOISY_RANGE));
}

export function beginAdapting(adapter: VtsAdapter, search: Search, stateAfter: Int): Int {
  setExpansionPoint(adapter.environment, adapter.vts);
  copy16(search.scorer.packed.noise, 0, adapter.vts.noiseMean, 0, CEPSTRA);
  fitBeam(adapter, search);
  for (let word = 0; word < search.trellis.graph.words; word++) adapter.adaptedWords[word] = 0;
  adapter.state = VTS_ADAPTING;
  adapter.stateAfterAdapting = stateAfter;
  adapter.gaussian = 0;
  adapter.word = NO_WORD;
  adapter.stale = false;
  adapter.owesWords = false;
  return BEGIN_ADAPTING_WORK;
}

/** Adapts the words that were left, to the same expansion point. */
export function resumeAdapting(adapter: VtsAdapter, search: Search): Int {
  adapter.stateAfterAdapting = adapter.state;
  adapter.state = VTS_ADAPTING;
  adapter.gaussian = firstGaussianOf(search, 0);
  adapter.word = NO_WORD;
  adapter.owesWords = false;
  return SKIP_WORK;
}

function turnToNextWord(adapter: VtsAdapter, search: Search): void {
  adapter.word++;
  const word = adapter.word;
  if (word === search.trellis.graph.words) {
    adapter.state = adapter.stateAfterAdapting;
  } else if (adapter.adaptedWords[word] === 0 && search.trellis.allowed[word] !== 0 && !search.vad.idle) {
    adapter.adaptedWords[word] = 1;
  } else {
    if (adapter.adaptedWords[word] === 0) adapter.owesWords = true;
    adapter.gaussian = firstGaussianOf(search, word + 1);
  }
}

export function adaptNextGaussian(adapter: VtsAdapter, search: Search, frontEnd: FrontEnd): Int {
  if (adapter.gaussian >= firstGaussianOf(search, adapter.word + 1)) {
    turnToNextWord(adapter, search);
    return SKIP_WORK;
  }
  const packed = search.scorer.packed;
  adaptGaussian(adapter.vts, frontEnd, search.scorer.acoustics.trained, packed.unpacked, adapter.gaussian);
  packGaussian(packed, adapter.gaussian);
  adapter.gaussian++;
  return ADAPT_WORK;
}
