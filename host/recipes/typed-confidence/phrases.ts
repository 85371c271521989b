// Things that people whom the networks never heard said between two pauses, which can then stand for commands.
import { lookUp } from "../../typed/english/dictionary.js";
import { HOP } from "../english/analysis.js";
import { isHeldOut, type LabelledSpeech } from "../english/labelled-speech.js";
import { phoneOf, UNKNOWN, wordSpans } from "../english/labels.js";

export interface Phrase {
  words: string[];
  samples: Int16Array;
}

/** In frames: the pause that parts two phrases, and as much of it as each keeps. */
const [PARTING_PAUSE, MARGIN]: number[] = [12, 10];
const MOST_WORDS: number = 11;
/** Quicker than this, in frames a phone, is no way to give a command. */
const QUICKEST_PACE: number = 7.5;

export const phonesIn = (words: string[]): number => words.reduce((sum, word) => sum + lookUp(word)![0].length, 0);

export function* heldOutPhrases(speech: LabelledSpeech): Generator<Phrase> {
  for (const clip of speech.store.clips.filter(isHeldOut)) {
    const labels = speech.labels(clip);
    const [spans, said] = [wordSpans(labels), clip.text.split(" ")];
    if (spans.length !== said.length || labels.some((label) => phoneOf(label) === UNKNOWN)) continue;
    for (let first = 0, last = 0; last < spans.length; last++) {
      if (last + 1 < spans.length && spans[last + 1][0] - spans[last][1] < PARTING_PAUSE) continue;
      const [words, start, end] = [said.slice(first, last + 1), spans[first][0], spans[last][1]];
      first = last + 1;
      if (words.length > MOST_WORDS || !words.every((word) => /^[a-z']+$/.test(word) && lookUp(word))) continue;
      if (end - start < QUICKEST_PACE * phonesIn(words)) continue;
      yield {
        words,
        samples: speech.store.read(clip, Math.max(0, start - MARGIN), Math.min(clip.frames, end + MARGIN)),
      };
    }
  }
}

/** Without the long pauses at its ends. */
export function trimmed(samples: Int16Array): Int16Array {
  const powers = Array.from({ length: Math.floor(samples.length / HOP) }, (_, frame) =>
    samples.subarray(frame * HOP, (frame + 1) * HOP).reduce((sum, sample) => sum + sample * sample, 0),
  );
  const faintest = Math.max(...powers) / 300;
  const isLoud = (power: number): boolean => power > faintest;
  return samples.subarray(
    Math.max(0, powers.findIndex(isLoud) - 2 * MARGIN) * HOP,
    (powers.findLastIndex(isLoud) + 2 * MARGIN) * HOP,
  );
}
