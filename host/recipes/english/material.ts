// Everything that training reads, from the corpora to labelled frames. Each step keeps its result in the work folder,
// and is passed over when that is there.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { LifterError } from "../../../device/errors.js";
import { writeFileAtomic } from "../../files/atomic.js";
import type { Tying } from "../../typed/english/phones.js";
import { Aligner } from "./aligner.js";
import { analyse } from "./analysis.js";
import type { ClipStore, StoredClip } from "./clip-store.js";
import { type FrameScorer, isHeldOut, LabelledSpeech, storeCorpus } from "./labelled-speech.js";
import { Workspace } from "./matrix.js";
import { type SoundSettings, storeSounds } from "./other-sounds.js";
import { RoomBank } from "./room-bank.js";
import { type Mixture, Scenes, USUAL_MIXTURE } from "./scenes.js";
import { tieStates } from "./tying.js";

export interface MaterialSettings extends SoundSettings {
  /** The first also trains the aligner, so it should be clean, read speech. */
  speech: { path: string; weight: number }[];
  /** Folders of measured impulse responses. */
  rooms: string[];
  states: number;
  report: (line: string) => void;
}

export interface Material {
  round: string;
  tying: Tying;
  training: Scenes;
  /** Of speakers that training never hears, if there are any: with no room, in one, and in one with a rival talker. */
  heldOut: Scenes[];
}

const HELD_OUT_MIXTURES: Mixture[] = [
  { room: 0, rival: 0, syllables: 0 },
  { room: 1, rival: 0, syllables: 0 },
  { room: 1, rival: 1, syllables: 0 },
];
const ALIGNER_FRAMES: number = 400_000;
/** Of each corpus. */
const TYING_FRAMES: number = 700_000;

/** Clips from all over a store, with about `frames` frames in all. */
function sample({ clips }: ClipStore, frames: number): StoredClip[] {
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
    aligner.train(
      sample(first, ALIGNER_FRAMES).map((clip) => ({ text: clip.text, logMel: analyse(first.read(clip)) })),
    );
    return aligner.gaussians.values;
  });
  aligner.gaussians.values.set(new Float32Array(gaussians));
  return aligner;
}

/**
 * @param round names the labels, and the states that are tied from them
 * @param scorer makes the labels, unless an earlier run has
 */
export async function prepareMaterial(
  settings: MaterialSettings,
  round: string,
  scorer?: FrameScorer,
): Promise<Material> {
  const { work, speech, states, report } = settings;
  const corpora: LabelledSpeech[] = [];
  for (const { path } of speech)
    corpora.push(await LabelledSpeech.of(await storeCorpus(work, path, report), round, scorer, report));
  function* examples(): Generator<{ logMel: Int16Array; labels: Uint8Array }> {
    for (const corpus of corpora) {
      for (const clip of sample(corpus.store, TYING_FRAMES))
        yield { logMel: analyse(corpus.store.read(clip)), labels: corpus.labels(clip) };
    }
  }
  const tying = new Int16Array(await kept(join(work, `${round}-tying-${states}`), () => tieStates(examples(), states)));
  const [trained, heldOut] = [false, true].map((wanted) =>
    corpora
      .map((corpus, index) => ({
        speech: corpus,
        clips: corpus.store.clips.filter((clip) => isHeldOut(clip) === wanted),
        weight: speech[index].weight,
      }))
      .filter(({ clips }) => clips.length > 0),
  );
  if (trained[0]?.speech !== corpora[0])
    throw new LifterError(speech[0].path, "all its speakers are held out", "Give more speakers.");
  const rooms = await RoomBank.of(settings.rooms);
  const others = await storeSounds(settings, corpora[0].store, rooms);
  return {
    round,
    tying,
    training: new Scenes(trained, others, rooms, tying, USUAL_MIXTURE),
    heldOut:
      heldOut.length > 0 ? HELD_OUT_MIXTURES.map((mixture) => new Scenes(heldOut, others, rooms, tying, mixture)) : [],
  };
}
