// Everything that training reads, from the corpora to labelled frames. Each step keeps its result in the work folder,
// and is passed over when that is there.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { LifterError } from "../../../device/errors.js";
import { writeFileAtomic } from "../../files/atomic.js";
import type { Tying } from "../../typed/english/phones.js";
import { Aligner } from "./aligner.js";
import type { FrameStore, StoredClip } from "./frame-store.js";
import { type FrameScorer, isHeldOut, LabelledSpeech, storeCorpus } from "./labelled-speech.js";
import { Workspace } from "./matrix.js";
import { storeSounds } from "./other-sounds.js";
import { Scenes } from "./scenes.js";
import { tieStates } from "./tying.js";

export interface MaterialSettings {
  work: string;
  /** The first also trains the aligner, so it should be clean, read speech. */
  speech: { path: string; weight: number }[];
  sounds: string[];
  states: number;
  report: (line: string) => void;
}

export interface Material {
  tying: Tying;
  training: Scenes;
  /** For the last updates: the same, with lone syllables too. */
  finishing: Scenes;
  /** Of speakers that training never hears, if there are any. */
  heldOut?: Scenes;
}

const SYLLABLES: number = 0.3;
const ALIGNER_FRAMES: number = 400_000;
/** Of each corpus. */
const TYING_FRAMES: number = 2_000_000;

/** Clips from all over a store, with about `frames` frames in all. */
function sample({ clips }: FrameStore, frames: number): StoredClip[] {
  const stride = Math.ceil(clips.reduce((sum, clip) => sum + clip.frames, 0) / frames);
  return clips.filter((_, index) => index % stride === 0);
}

async function kept(path: string, make: () => ArrayBufferView): Promise<ArrayBuffer> {
  if (!existsSync(path)) {
    const { buffer, byteOffset, byteLength } = make();
    await writeFileAtomic(path, new Uint8Array(buffer, byteOffset, byteLength));
  }
  return new Uint8Array(readFileSync(path)).buffer;
}

/** The Gaussians that make the first labels. */
export async function prepareAligner({ work, speech, report }: MaterialSettings): Promise<Aligner> {
  const aligner = new Aligner(new Workspace(1 << 20));
  const first = await storeCorpus(work, speech[0].path, report);
  const gaussians = await kept(join(work, "aligner"), () => {
    report("Training the aligner");
    aligner.train(sample(first, ALIGNER_FRAMES).map((clip) => ({ text: clip.text, logMel: first.read(clip) })));
    return aligner.gaussians.values;
  });
  aligner.gaussians.values.set(new Float32Array(gaussians));
  return aligner;
}

/** @param round names the labels that `scorer` makes, and the states that are tied from them */
export async function prepareMaterial(
  settings: MaterialSettings,
  round: string,
  scorer: FrameScorer,
): Promise<Material> {
  const { work, speech, sounds, states, report } = settings;
  const corpora: LabelledSpeech[] = [];
  for (const { path } of speech)
    corpora.push(await LabelledSpeech.of(await storeCorpus(work, path, report), round, scorer, report));
  function* examples(): Generator<{ logMel: Int16Array; labels: Uint8Array }> {
    for (const corpus of corpora) {
      for (const clip of sample(corpus.store, TYING_FRAMES))
        yield { logMel: corpus.store.read(clip), labels: corpus.labels(clip) };
    }
  }
  const tying = new Int16Array(await kept(join(work, `${round}-tying-${states}`), () => tieStates(examples(), states)));
  const soundStores = await storeSounds(work, sounds, speech[0].path);
  const scenesOf = (wanted: boolean, syllables?: number): Scenes | undefined => {
    const parts = corpora.map((corpus, index) => ({
      speech: corpus,
      clips: corpus.store.clips.filter((clip) => isHeldOut(clip) === wanted),
      weight: speech[index].weight,
    }));
    return parts.some(({ clips }) => clips.length > 0) ? new Scenes(parts, soundStores, tying, syllables) : undefined;
  };
  const [training, finishing, heldOut] = [scenesOf(false), scenesOf(false, SYLLABLES), scenesOf(true)];
  if (!training || !finishing)
    throw new LifterError(speech[0].path, "all its speakers are held out", "Give more speakers.");
  return { tying, training, finishing, heldOut };
}
