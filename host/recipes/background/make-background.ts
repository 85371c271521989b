// Makes host/models/background.json.gz. Usage: node make-background.js SPEECH AN4
import { gzipSync } from "node:zlib";
import { packagePath } from "../../../device/package-root.js";
import { CEPSTRA } from "../../../shared/frontend/layout.js";
import { OBSERVATION_WIDTH } from "../../../shared/whole-word/history.js";
import { resampleAudio } from "../../audio/read.js";
import { writeFileAtomic } from "../../files/atomic.js";
import { featureModel } from "../../model/feature-model.js";
import { defaultFrontEnd } from "../../model/front-end-tables.js";
import {
  type Background,
  BACKGROUND_FILE,
  BACKGROUND_SIZES,
  type StoredGaussian,
} from "../../whole-word/background/background.js";
import { splitMixture } from "../../whole-word/baum-welch.js";
import { Observer } from "../../whole-word/examples.js";
import { type Example, type Gaussian, normaliseWeights } from "../../whole-word/hmm.js";
import { Moments, pooledVariance } from "../../whole-word/moments.js";
import { Scorer } from "../../whole-word/scorer.js";
import { loudFrames } from "../../whole-word/topology.js";
import { peakLevel } from "../../whole-word/vts/noisy-copies.js";
import { bySpeaker, readers, samplesOf } from "./corpus.js";

const [DIMENSIONS, WIDTH]: number[] = [3 * CEPSTRA, OBSERVATION_WIDTH];
const SOUNDS: number = 128;
const PASSES: number = 5;
/** A recording is heard in pieces as long as a few words, each with its own peak. */
const PIECE_SECONDS: number = 1.5;

interface Piece extends Example {
  loud: number[];
}

function piecesOf(samples: Int16Array, rate: number, observer: Observer): Piece[] {
  const length = PIECE_SECONDS * rate;
  const pieces = Array.from({ length: Math.min(4, Math.floor(samples.length / length)) }, (_, at) =>
    observer.observe({ words: [], samples: samples.subarray(at * length, (at + 1) * length) }),
  );
  const peaks = pieces.map((piece) => Math.round(peakLevel(piece, WIDTH)));
  const withSpeech = Math.max(...peaks) - 12 * 128;
  return pieces.flatMap((piece, at) => {
    for (let frame = 0; frame < piece.frames; frame++) piece.observations[frame * WIDTH] -= peaks[at];
    return peaks[at] > withSpeech ? [{ ...piece, loud: loudFrames(piece) }] : [];
  });
}

/** Calls `visit` with the best Gaussian of every `stride`th loud frame. */
function label(
  mixture: Gaussian[],
  pieces: Piece[],
  stride: number,
  visit: (gaussian: number, piece: Piece, frame: number) => void,
): void {
  const scorer = new Scorer({ mixtures: [mixture], dimensions: DIMENSIONS, width: WIDTH });
  for (const piece of pieces) {
    for (let at = 0; at < piece.loud.length; at += stride) {
      scorer.best(0, piece.observations, piece.loud[at] * WIDTH);
      visit(scorer.winner, piece, piece.loud[at]);
    }
  }
}

function refit(mixture: Gaussian[], pieces: Piece[]): Gaussian[] {
  const moments = mixture.map(() => new Moments(DIMENSIONS));
  label(mixture, pieces, 3, (gaussian, { observations }, frame) => moments[gaussian].add(observations, frame * WIDTH));
  const pooled = pooledVariance(moments);
  const fitted = moments.filter(({ count }) => count > 10).map((own) => own.toGaussian(pooled, 20));
  normaliseWeights(fitted);
  return fitted;
}

const stored = ({ weight, mean, variance }: Gaussian): StoredGaussian => ({
  weight: Number(weight.toFixed(5)),
  mean: Array.from(mean, Math.round),
  deviation: Array.from(variance, (value) => Math.round(Math.sqrt(value))),
});

function learn(recordings: Int16Array[], rate: number): Background {
  const observer = new Observer(featureModel("none", defaultFrontEnd(rate)));
  const pieces = recordings.flatMap((samples) =>
    piecesOf(resampleAudio({ rate: 16000, samples }, rate).samples, rate, observer),
  );
  const flat = new Float64Array(DIMENSIONS);
  let mixture = refit([{ weight: 1, mean: flat, variance: flat.map(() => 1e6) }], pieces);
  const mixtures: StoredGaussian[][] = [];
  for (const size of [2, 3, ...BACKGROUND_SIZES, SOUNDS / 2, SOUNDS]) {
    splitMixture(mixture, size);
    for (let pass = 0; pass < PASSES; pass++) mixture = refit(mixture, pieces);
    if (BACKGROUND_SIZES.includes(size)) mixtures.push(mixture.map(stored));
  }
  const successors = mixture.map(() => mixture.map(() => 0));
  let [last, lastFrame] = [0, -2];
  label(mixture, pieces, 1, (gaussian, _, frame) => {
    if (frame === lastFrame + 1) successors[last][gaussian]++;
    [last, lastFrame] = [gaussian, frame];
  });
  console.log(`${rate} Hz: ${pieces.reduce((sum, { loud }) => sum + loud.length, 0)} frames`);
  return { mixtures, sounds: mixture.map(stored), successors };
}

const [speech, an4] = process.argv.slice(2);
const entries = [
  ...(await readers(speech, 3, false)),
  ...(await bySpeaker(speech, "train/learners.tsv", 1)).flat().filter((_, at) => at % 3 === 0),
  ...(await bySpeaker(an4, "train.tsv", 1)).flat(),
];
const recordings = await samplesOf(entries, 16000);
const backgrounds = { 8000: learn(recordings, 8000), 16000: learn(recordings, 16000) };
await writeFileAtomic(packagePath(BACKGROUND_FILE), gzipSync(JSON.stringify(backgrounds), { level: 9 }));
