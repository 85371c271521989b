// Words that no vocabulary has: random walks through the background's sounds, spoken by a buzz at the frame rate.
import { CEPSTRUM_SHIFT } from "../../../shared/arithmetic/formats.js";
import { CEPSTRA } from "../../../shared/frontend/layout.js";
import { bell, between, type Random, seededRandom } from "../../../sim/sounds.js";
import { dctBasis, defaultFrontEnd, filterCorners } from "../../model/front-end-tables.js";
import { type Background, backgroundAt } from "./background.js";

export const OTHER_WORDS: number = 120;
const PAUSE_SECONDS: number = 0.4;
const [FEWEST_FRAMES, MOST_FRAMES]: number[] = [25, 90];
const FADE_FRAMES: number = 5;
/** How much of the way to its sound's mean the spectrum moves in a frame, and how long a departure from it lasts. */
const [PULL, PERSISTENCE]: number[] = [0.5, 0.9];
const [PEAK, HISS]: number[] = [8000, 12];

function draw(weights: number[], random: Random): number {
  let left = random() * weights.reduce((sum, weight) => sum + weight);
  return Math.max(
    0,
    weights.findIndex((weight) => (left -= weight) < 0),
  );
}

/** Each frame's cepstra, in Q7. */
function walk({ sounds, successors }: Background, random: Random): number[][] {
  let sound = draw(
    sounds.map(({ weight, mean }) => (mean[CEPSTRA] > 0 ? weight : 0)),
    random,
  );
  let cepstra = sounds[sound].mean.slice(0, CEPSTRA);
  let departure = cepstra.map(() => bell(random));
  return Array.from({ length: between(random, FEWEST_FRAMES, MOST_FRAMES) }, () => {
    const { mean, deviation } = sounds[(sound = draw(successors[sound], random))];
    departure = departure.map((value) => PERSISTENCE * value + Math.sqrt(1 - PERSISTENCE ** 2) * bell(random));
    // Deltas are Q9.
    cepstra = cepstra.map(
      (value, i) => value + PULL * (mean[i] + deviation[i] * departure[i] - value + mean[CEPSTRA + i] / 4),
    );
    return cepstra;
  });
}

/** Turns cepstra into one period of a buzz with that spectrum. */
function vocoder(rate: number): (cepstra: number[]) => Float64Array {
  const frontEnd = defaultFrontEnd(rate);
  const { hop, filters, preEmphasis, unitArea } = frontEnd;
  const corners = filterCorners(frontEnd);
  const harmonics = Array.from({ length: hop / 2 - 1 }, (_, index) => {
    const hertz = ((index + 1) * rate) / hop;
    const above = corners.findIndex((corner) => corner > hertz);
    const place =
      above < 0
        ? filters
        : above < 1
          ? 0
          : above - 2 + (hertz - corners[above - 1]) / (corners[above] - corners[above - 1]);
    const band = Math.max(0, Math.min(filters - 1, place));
    const width = unitArea ? 1 : corners[Math.round(band) + 2] - corners[Math.round(band)];
    const step = (2 * Math.PI * hertz) / rate;
    const gain = (width * (1 + preEmphasis ** 2 - 2 * preEmphasis * Math.cos(step))) ** -0.5;
    return {
      basis: Array.from({ length: CEPSTRA }, (_, i) => dctBasis(i, band, filters) / 2 ** (CEPSTRUM_SHIFT + 1)),
      wave: Float64Array.from(
        { length: hop },
        (_, i) => gain * Math.cos(step * i + (2 * Math.PI * index * index) / hop),
      ),
    };
  });
  return (cepstra) => {
    const period = new Float64Array(hop);
    for (const { basis, wave } of harmonics) {
      const amplitude = Math.exp(basis.reduce((sum, value, i) => sum + value * cepstra[i], 0));
      for (let i = 0; i < hop; i++) period[i] += amplitude * wave[i];
    }
    return period;
  };
}

function speak(periods: Float64Array[], rate: number, random: Random): Int16Array {
  const hop = periods[0].length;
  const voice = new Float64Array((periods.length - 1) * hop);
  let peak = 0;
  for (let i = 0; i < voice.length; i++) {
    const [frame, at] = [Math.floor(i / hop), i % hop];
    const fade = Math.min(1, Math.min(i, voice.length - i) / (FADE_FRAMES * hop)) ** 2;
    voice[i] = fade * (periods[frame][at] + ((periods[frame + 1][at] - periods[frame][at]) * at) / hop);
    peak = Math.max(peak, Math.abs(voice[i]));
  }
  const lead = PAUSE_SECONDS * rate;
  const samples = new Int16Array(lead + voice.length);
  for (let i = 0; i < samples.length; i++)
    samples[i] = HISS * bell(random) + (i < lead ? 0 : (PEAK * voice[i - lead]) / peak);
  return samples;
}

const spoken: Map<number, Int16Array[]> = new Map();

/** Each begins with a pause. They are the same on every call. */
export function otherWords(rate: number): Int16Array[] {
  if (!spoken.has(rate)) {
    const random = seededRandom(5);
    const toPeriod = vocoder(rate);
    const say = (): Int16Array => speak(walk(backgroundAt(rate), random).map(toPeriod), rate, random);
    spoken.set(rate, Array.from({ length: OTHER_WORDS }, say));
  }
  return spoken.get(rate) ?? [];
}
