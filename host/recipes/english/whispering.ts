// Turns speech into a whisper: each block keeps its linear-prediction envelope, and noise takes the place of the voice.
import { between, type Random } from "../../../sim/sounds.js";

const [ORDER, BLOCK, WINDOW]: number[] = [16, 160, 400];
const HANN: Float32Array = Float32Array.from({ length: WINDOW }, (_, i) => Math.sin((Math.PI * i) / WINDOW) ** 2);
/** An open glottis widens the formants. */
const WIDENING: number = 0.985;

/** By Levinson and Durbin's recursion. The gain is the RMS of what the predictor leaves. */
function predictor(frame: Float32Array): { weights: number[]; gain: number } {
  for (let i = 0; i < frame.length; i++) frame[i] *= HANN[i];
  const lags = new Float64Array(ORDER + 1);
  for (let lag = 0; lag <= ORDER; lag++) {
    let sum = 0;
    for (let i = lag; i < frame.length; i++) sum += frame[i] * frame[i - lag];
    lags[lag] = sum;
  }
  let [weights, error]: [number[], number] = [[], lags[0] * 1.0001 + 1e-6];
  for (let order = 0; order < ORDER; order++) {
    const reflection = weights.reduce((sum, weight, i) => sum - weight * lags[order - i], lags[order + 1]) / error;
    weights = [...weights.map((weight, i, all) => weight - reflection * all[order - 1 - i]), reflection];
    error *= 1 - reflection ** 2;
  }
  return { weights: weights.map((weight, i) => weight * WIDENING ** (i + 1)), gain: Math.sqrt(error / WINDOW) };
}

export function whisper(speech: Float32Array, random: Random): Float32Array {
  // A whisper has no glottal tilt and little below its first formant, so the emphasis is not undone.
  const emphasised = speech.slice();
  for (let i = 1; i < speech.length; i++) emphasised[i] -= 0.97 * speech[i - 1];
  const output = new Float32Array(ORDER + speech.length);
  for (let start = 0; start < speech.length; start += BLOCK) {
    const from = Math.max(0, start + (BLOCK - WINDOW) / 2);
    const { weights, gain } = predictor(emphasised.slice(from, from + WINDOW));
    for (let at = ORDER + start; at < Math.min(output.length, ORDER + start + BLOCK); at++) {
      let sum = gain * (random() - 0.5);
      for (let i = 0; i < ORDER; i++) sum += weights[i] * output[at - 1 - i];
      output[at] = sum;
    }
  }
  const [thinning, tilt] = [between(random, 0.3, 0.95), between(random, 0, 0.7)];
  const whispered = new Float32Array(speech.length);
  for (let i = 1; i < speech.length; i++)
    whispered[i] = tilt * whispered[i - 1] + output[ORDER + i] - thinning * output[ORDER + i - 1];
  return whispered;
}
