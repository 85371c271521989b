// Makes a network's embedding the same for near and far speech, as far as a linear map can, so that takes from a laptop
// match a voice across the room. Recorded commands compare directions, and a room moves the embedding much more in some than
// in others. So the embedding is centred and then whitened by the covariance of far less near:   e' = L^-1 (e - mean),
// where that covariance is L L'. The output layer undoes the map, and the phones' scores stay as they were.
import { GREATEST_SIGNED } from "../../../shared/typed/network/layers.js";
import * as layout from "../../../shared/typed/network/layout.js";
import { seededRandom } from "../../../sim/sounds.js";
import { type Sections, unpackSections } from "../../model/container.js";
import { assembleModel, type Model } from "../../model/model.js";
import { Simulator } from "../../simulator.js";
import { compile } from "../../typed/compiling/compile.js";
import { packLayer, type Row, unpackLayer } from "../../typed/compiling/layer-packing.js";
import { loadNetwork } from "../../typed/english/network-file.js";
import type { Material } from "./outcomes.js";
import { makeStream, RATE, type Scene } from "./streams.js";

type Vectors = number[][];

const CLIPS: number = 300;
const FAR_SCENES: Scene[] = ["far", "sounds", "far", "music", "radio"];
/** Of the mean variance, added to each, so that a direction which rooms hardly move is not blown up. */
export const WHITENING = { floor: 0.1, centring: 1 };
const HEADROOM: number = 1.15;

const dot = (a: number[], b: number[]): number => a.reduce((sum, value, i) => sum + value * b[i], 0);
const meanOf = (vectors: Vectors): number[] =>
  vectors[0].map((_, i) => vectors.reduce((sum, vector) => sum + vector[i], 0) / vectors.length);

/** The lower triangle L of a symmetric, positive matrix L L'. */
function cholesky(matrix: Vectors): Vectors {
  const lower = matrix.map((row) => row.map(() => 0));
  matrix.forEach((row, i) => {
    for (let j = 0; j <= i; j++) {
      const rest = row[j] - dot(lower[i].slice(0, j), lower[j]);
      lower[i][j] = i === j ? Math.sqrt(rest) : rest / lower[j][j];
    }
  });
  return lower;
}

/** L^-1 times a vector. */
function solveLower(lower: Vectors, vector: number[]): number[] {
  const solved: number[] = [];
  vector.forEach((value, i) => solved.push((value - dot(solved, lower[i])) / lower[i][i]));
  return solved;
}

/** The embedding of every step, and of the steps of speech the near and the far one. */
async function embeddings(
  network: string,
  { speech, backgrounds, rooms }: Material,
): Promise<Record<"all" | "near" | "far", Vectors>> {
  let steps: { embedding: number[]; spoken: boolean }[] = [];
  const simulator = new Simulator(await compile({ text: "any" }, { network }), {
    onPhones: (scores, embedding) =>
      steps.push({ embedding: [...embedding], spoken: Math.max(...scores) > Math.max(scores[0], scores[1]) }),
  });
  const [random, found] = [seededRandom(1), { all: [] as Vectors, near: [] as Vectors, far: [] as Vectors }];
  for (const [index, clip] of speech.talk
    .slice(0, 6 * CLIPS)
    .filter((_, at) => at % 6 === 0)
    .entries()) {
    const [near, far] = ["near" as const, FAR_SCENES[index % FAR_SCENES.length]].map((scene) => {
      steps = [];
      simulator.recognize(
        makeStream([{ samples: clip.subarray(0, 3 * RATE), after: 1 }], scene, backgrounds, rooms, random, 0).samples,
      );
      return steps;
    });
    near.forEach(({ embedding, spoken }, step) => {
      found.all.push(embedding, far[step].embedding);
      if (!spoken) return;
      found.near.push(embedding);
      found.far.push(far[step].embedding);
    });
  }
  return found;
}

/** Replaces a network's last two layers. */
function withLastLayers(model: Model, shape: Int32Array, change: (embed: Row[], output: Row[]) => Row[][]): Model {
  const sections: Sections = unpackSections(model.bytes);
  const [words, factors] = [layout.SECTION_PHONE_WEIGHTS, layout.SECTION_PHONE_FACTORS].map(
    (id) => new Int32Array((sections.get(id) as Uint8Array).slice().buffer),
  );
  const [width, size, states] = [
    layout.SETTING_PHONE_WIDTH,
    layout.SETTING_PHONE_EMBEDDING,
    layout.SETTING_PHONE_STATES,
  ].map((setting) => shape[setting]);
  const [outputWords, outputRows] = [words.length - (states * size) / 4, factors.length - states];
  const [embedWords, embedRows] = [outputWords - (size * width) / 4, outputRows - size];
  const [embed, output] = change(
    unpackLayer({ words: words.subarray(embedWords), factors: factors.subarray(embedRows, outputRows) }, width),
    unpackLayer({ words: words.subarray(outputWords), factors: factors.subarray(outputRows) }, size),
  ).map((rows, layer) => packLayer(rows, layer === 0));
  words.set([...embed.words, ...output.words], embedWords);
  factors.set([...embed.factors, ...output.factors], embedRows);
  return assembleModel(
    model,
    sections.set(layout.SECTION_PHONE_WEIGHTS, words).set(layout.SECTION_PHONE_FACTORS, factors),
  );
}

export async function whitenEmbedding(network: string, material: Material): Promise<Model> {
  const { all, near, far } = await embeddings(network, material);
  const mean = meanOf([...near, ...far]).map((value) => WHITENING.centring * value);
  const moves = mean.map((_, i) => near.map((vector, step) => far[step][i] - vector[i]));
  const covariance = moves.map((row) => moves.map((column) => dot(row, column) / near.length));
  const floor = (WHITENING.floor * covariance.reduce((sum, row, i) => sum + row[i], 0)) / mean.length;
  const lower = cholesky(covariance.map((row, i) => row.with(i, row[i] + floor)));
  const mapped = (vector: number[]): number[] =>
    solveLower(
      lower,
      vector.map((value, i) => value - mean[i]),
    );
  const gain =
    GREATEST_SIGNED / HEADROOM / all.reduce((peak, vector) => Math.max(peak, ...mapped(vector).map(Math.abs)), 0);
  const { model, shape } = await loadNetwork(network);
  return withLastLayers(model, shape, (embed, output) => {
    const columns = embed[0].weights.map((_, column) =>
      solveLower(
        lower,
        embed.map(({ weights }) => weights[column]),
      ),
    );
    return [
      mapped(embed.map(({ bias }) => bias)).map((bias, row) => ({
        weights: columns.map((column) => gain * column[row]),
        bias: gain * bias,
      })),
      output.map(({ weights, bias }) => ({
        weights: weights.map(
          (_, column) =>
            dot(
              weights,
              lower.map((row) => row[column]),
            ) / gain,
        ),
        bias: bias + dot(weights, mean),
      })),
    ];
  });
}
