// Word error on single words that training never had, decoded in floating point. It compares inputs and checkpoints.
import { STEP_FRAMES } from "../../../shared/typed/network/input.js";
import { mixSpeech } from "../../../sim/mixing.js";
import { readAudio } from "../../audio/read.js";
import { lookUp } from "../../typed/english/dictionary.js";
import { findAudio } from "../../files/audio-names.js";
import { ENGLISH_FRONT_END, biphoneIndex, SILENCE, toPhones, type Tying } from "../../typed/english/phones.js";
import { readCorpus } from "./corpora.js";
import { FrameStore, type Source } from "./frame-store.js";
import { workPath } from "./labelled-speech.js";
import type { Matrix } from "./matrix.js";
import type { Trainer } from "./trainer.js";

const MOST_TAKES: number = 2400;
const SNRS: number[] = [20, 15, 10, 5, 0];
const PRIOR_WEIGHT: number = 0.8;
const SILENCE_BONUS: number = 2;
const SKIP_COST: number = 0.5;

/** Some takes of a manifest as they are, and the same with the noises of a folder at 20 to 0 dB. */
export async function storeCheck(folder: string, manifest: string, noiseFolder: string): Promise<FrameStore[]> {
  const { rate } = ENGLISH_FRONT_END;
  async function* takes(noisy: boolean): AsyncGenerator<Source> {
    const all = await readCorpus(manifest);
    const noises = await Promise.all((await findAudio(noiseFolder)).map((path) => readAudio(path, { rate })));
    for (const [seed, { path, text, speaker }] of all
      .filter((_, i) => i % Math.ceil(all.length / MOST_TAKES) === 0)
      .entries()) {
      const { samples } = await readAudio(path, { rate });
      const [noise, snr] = [noises[seed % noises.length].samples, SNRS[Math.floor(seed / noises.length) % SNRS.length]];
      yield {
        samples: noisy ? mixSpeech(samples, { rate, noise, snr, pad: 0.3, seed }).noisy : samples,
        text,
        speaker,
      };
    }
  }
  const path = workPath(folder, manifest, noiseFolder);
  return [
    await FrameStore.of(`${path}-clean`, () => takes(false)),
    await FrameStore.of(`${path}-noisy`, () => takes(true)),
  ];
}

function chainsOf(word: string, tying: Tying): number[][] {
  return (lookUp(word) ?? [])
    .map(toPhones)
    .map((phones) => [
      SILENCE,
      ...phones.flatMap((phone, at) =>
        [0, 1].map((half) => tying[biphoneIndex(phone, half, phones[at + 2 * half - 1] ?? SILENCE)]),
      ),
      SILENCE,
    ]);
}

function chainScore(chain: number[], { values, columns }: Matrix, [from, to]: number[], offsets: Float32Array): number {
  const totals = chain.map((_, node) => (node === 0 ? 0 : -Infinity));
  for (let row = from; row < to; row++) {
    for (let node = chain.length - 1; node >= 0; node--) {
      const entered = Math.max(
        totals[node],
        node > 0 ? totals[node - 1] : -Infinity,
        node > 1 ? totals[node - 2] - SKIP_COST : -Infinity,
      );
      totals[node] = entered + Math.log(values[row * columns + chain[node]]) + offsets[chain[node]];
    }
  }
  return Math.max(...totals.slice(-2));
}

/** Each network's share of the takes in which another of the store's words scores best. */
export function wordErrors({ batch, networks, counts }: Trainer, store: FrameStore, tying: Tying): number[] {
  const words = [...new Set(store.clips.map(({ text }) => text))];
  const chains = words.flatMap((word) => chainsOf(word, tying).map((chain) => ({ word, chain })));
  const offsets = counts.map(
    (count, state) => (state === SILENCE ? SILENCE_BONUS : 0) - PRIOR_WEIGHT * Math.log(count + 1),
  );
  const errors = networks.map(() => 0);
  const waiting = [...store.clips];
  while (waiting.length > 0) {
    batch.clear();
    const placed: { text: string; rows: number[] }[] = [];
    do {
      const clip = waiting.pop()!;
      placed.push({ text: clip.text, rows: batch.add(store.read(clip)) });
    } while (waiting.length > 0 && waiting[waiting.length - 1].frames <= STEP_FRAMES * batch.freeRows);
    networks.forEach((network, index) => {
      network.forward(batch.input, batch.gaps);
      for (const { text, rows } of placed) {
        const scores = chains.map(({ chain }) => chainScore(chain, network.posteriors, rows, offsets));
        if (chains[scores.indexOf(Math.max(...scores))].word !== text) errors[index]++;
      }
    });
  }
  return errors.map((count) => count / store.clips.length);
}
