// The sections that a whole word's confidence is estimated with: its weights, and what the verifier knows of the takes.
import { SECTION_VERIFIER, SECTION_WORD_CONFIDENCE, SECTION_WORD_LENGTHS } from "../../shared/model/sections.js";
import { PLAIN_WEIGHTS, VERIFIED_WEIGHTS } from "../../shared/whole-word/search/default-weights.js";
import { isToneFrame } from "../../shared/whole-word/search/tones.js";
import { MOST_VOICES, SETTING_SPOKEN, SETTING_VOICES } from "../../shared/whole-word/search/verifier.js";
import { type Sections, settingsSection } from "../model/container.js";
import { clampTo, type Example, type Hmm } from "./hmm.js";

/** Takes of each word. So few are taken for one voice, and so many for a crowd. */
const [ONE_VOICE_TAKES, MANY_VOICES_TAKES]: number[] = [10, 100];
/** A spoken take has fewer frames than this that pass for a tone's. */
const TONE_FRAMES_OF_VOICE: number = 3;

/** Whether the takes of some command are whistles or tones. */
function hasTones(takes: Example[], bands: number): boolean {
  const excess = new Map<number, number>();
  for (const { words, frames, logMel } of takes) {
    let count = (excess.get(words[0]) ?? 0) - TONE_FRAMES_OF_VOICE;
    for (let at = 0; at < (frames - 2) * bands; at += bands)
      if (isToneFrame(logMel, at, at + bands, at + 2 * bands, bands)) count++;
    excess.set(words[0], count);
  }
  return [...excess.values()].some((count) => count > 0);
}

export function confidenceSections({ words }: Hmm, takes: Example[], bands: number, verified: boolean): Sections {
  if (!verified) return new Map([[SECTION_WORD_CONFIDENCE, PLAIN_WEIGHTS]]);
  const voices =
    Math.log(takes.length / words.length / ONE_VOICE_TAKES) / Math.log(MANY_VOICES_TAKES / ONE_VOICE_TAKES);
  const settings = settingsSection({
    [SETTING_VOICES]: MOST_VOICES * clampTo(voices, 0, 1),
    [SETTING_SPOKEN]: Number(!hasTones(takes, bands)),
  });
  return new Map<number, ArrayBufferView>([
    [SECTION_WORD_CONFIDENCE, VERIFIED_WEIGHTS],
    [SECTION_VERIFIER, settings],
    [SECTION_WORD_LENGTHS, Int16Array.from(words, ({ stay }) => stay.reduce((sum, p) => sum + 1 / (1 - p), 0))],
  ]);
}
