// Makes host/models/verifier.json. Usage: node fit-verifier.js SPEECH NOISES WORK
// The panel's models and their evidence are kept in WORK, and are made again only if they are not there.
import { existsSync } from "node:fs";
import { mkdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import { packagePath } from "../../../device/package-root.js";
import { seededRandom } from "../../../sim/sounds.js";
import { resampleAudio } from "../../audio/read.js";
import { writeFileAtomic } from "../../files/atomic.js";
import { listRecordings } from "../../files/dataset.js";
import { loadModel, type Model, saveModel } from "../../model/model.js";
import { readiness, VERIFIER_FILE, type VerifierWeights } from "../../whole-word/background/verifier.js";
import { train } from "../../whole-word/train.js";
import { readers, samplesOf } from "./corpus.js";
import { gather, type Kind, type Sighting, type Surroundings } from "./evidence.js";
import { learn, type Lesson, pointsOf } from "./learning.js";
import { type Member, panel } from "./panel.js";

interface Sitting {
  member: Member;
  model: Model;
  sightings: Sighting[];
}

const KIND_WEIGHTS: Record<Kind, number> = {
  command: 1.5,
  joined: 1.5,
  unknown: 1.5,
  snippet: 1,
  talk: 0.4,
  sound: 1,
  tone: 2,
};
/** Talk beside a command must outweigh the best of words, so its log odds count for more than theirs. */
const [PAUSE_SCALE, PAUSE_SHIFT]: number[] = [1.6, 1.6];
/** The share of the snippets of talk, each set between pauses, that a model accepts at the default sensitivity. */
const ACCEPTED_SNIPPETS: number = 0.04;

const [speech, noiseFolder, work] = process.argv.slice(2);
const surroundings: Record<number, Surroundings> = {};

async function surroundingsAt(rate: number): Promise<Surroundings> {
  const sounds = (await listRecordings(join(speech, "train/sounds"))).filter((_, at) => at % 3 === 0);
  surroundings[16000] ??= {
    talk: (await samplesOf(await readers(speech, 2, true), 16000)).filter(({ length }) => length > 3 * 16000),
    sounds: await samplesOf(sounds, 16000),
    noises: await samplesOf(await listRecordings(noiseFolder), 16000),
  };
  const convert = (part: keyof Surroundings): Int16Array[] =>
    surroundings[16000][part].map((samples) => resampleAudio({ rate: 16000, samples }, rate).samples);
  return (surroundings[rate] ??= { talk: convert("talk"), sounds: convert("sounds"), noises: convert("noises") });
}

async function sit(member: Member, seed: number): Promise<Sitting> {
  const [modelPath, evidencePath] = ["lifter", "json"].map((ending) => join(work, `${member.name}.${ending}`));
  if (!existsSync(evidencePath)) {
    const takes = await member.load();
    if (!existsSync(modelPath)) await saveModel(modelPath, train(takes.train, member.options));
    const around = await surroundingsAt(member.rate);
    const sightings = gather(await loadModel(modelPath), member, takes, around, seededRandom(seed));
    await writeFileAtomic(evidencePath, JSON.stringify(sightings));
  }
  const sightings = JSON.parse(await readFile(evidencePath, "utf8")) as Sighting[];
  return { member, model: await loadModel(modelPath), sightings };
}

const mean = (values: number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;

function pauseLessons({ before, after, talkBefore, talkAfter }: Sighting): Lesson[] {
  if (talkBefore === undefined || talkAfter === undefined) return [];
  return [
    { evidence: before, truth: talkBefore, weight: 1 },
    { evidence: after, truth: talkAfter, weight: 1 },
  ];
}

/** The points that ACCEPTED_SNIPPETS of a model's snippets reach, as the mean of those around that rank. */
function snippetPoints({ sightings }: Sitting, word: number[]): number {
  const points = sightings.filter(({ kind }) => kind === "snippet").map((sighting) => pointsOf(word, sighting.word));
  return mean(points.sort((a, b) => b - a).slice(1, Math.ceil(2.2 * ACCEPTED_SNIPPETS * points.length)));
}

function describe(sitting: Sitting, { word, pause }: VerifierWeights, bias: number): string {
  const penalty = (evidence: number[]): number => Math.max(0, pointsOf(pause, evidence));
  const accepted = (sighting: Sighting): number =>
    Number(
      Math.min(100, bias + pointsOf(word, sighting.word)) -
        (sighting.kind === "joined" ? 0 : penalty(sighting.before) + penalty(sighting.after)) >=
        50,
    );
  const shares = Object.keys(KIND_WEIGHTS).map((kind) => {
    const own = sitting.sightings.filter((sighting) => sighting.kind === kind);
    return `${kind} ${own.map(accepted).reduce((sum, one) => sum + one, 0)}/${own.length}`;
  });
  return `${sitting.member.name}: bias ${bias.toFixed(0)}, accepted ${shares.join(", ")}`;
}

await mkdir(work, { recursive: true });
const sittings: Sitting[] = [];
for (const [seed, member] of (await panel(speech)).entries()) sittings.push(await sit(member, seed));
const all = sittings.flatMap(({ sightings }) => sightings);
const weights: VerifierWeights = {
  word: learn(
    all.map(({ kind, word }) => ({
      evidence: word,
      truth: kind === "command" || kind === "joined",
      weight: KIND_WEIGHTS[kind],
    })),
  ),
  pause: learn(all.flatMap(pauseLessons), PAUSE_SCALE, PAUSE_SHIFT),
  bias: 0,
  slope: 0,
};
// A line through the panel tells what real speech will score from what the made-up words did.
const ready = sittings.map(({ model }) => readiness(model, weights));
const real = sittings.map((sitting) => snippetPoints(sitting, weights.word));
const covariance = (a: number[], b: number[]): number => mean(a.map((value, i) => value * b[i])) - mean(a) * mean(b);
weights.slope = Number((covariance(ready, real) / covariance(ready, ready)).toFixed(2));
weights.bias = Math.round(50 - mean(real) + weights.slope * mean(ready));
sittings.forEach((sitting, at) => console.log(describe(sitting, weights, weights.bias - weights.slope * ready[at])));
const correlation = covariance(ready, real) / Math.sqrt(covariance(ready, ready) * covariance(real, real));
console.log(`readiness against real speech: slope ${weights.slope}, correlation ${correlation.toFixed(2)}`);
await writeFileAtomic(packagePath(VERIFIER_FILE), `${JSON.stringify(weights)}\n`);
