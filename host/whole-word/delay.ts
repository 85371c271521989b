import { convolve } from "../../sim/mixing.js";
import { meanPower } from "../../sim/sounds.js";

/** The longest stretch that is compared, in samples. */
const MOST_SAMPLES: number = 1 << 19;

/** The first difference flattens speech's spectrum, which sharpens the peak, and removes DC. */
function whitened(samples: Int16Array): Float64Array {
  return Float64Array.from(
    { length: Math.min(samples.length, MOST_SAMPLES) },
    (_, i) => samples[i] - samples[Math.max(0, i - 1)],
  );
}

/**
 * How many samples later `copy` has what `original` has, by cross-correlation, whatever its polarity; and how alike
 * they are there, from 0 to 1.
 */
export function findDelay(original: Int16Array, copy: Int16Array): { delay: number; likeness: number } {
  const [first, second] = [whitened(original), whitened(copy)];
  const energy = Math.sqrt(meanPower(first) * first.length * meanPower(second) * second.length);
  const correlation = convolve(second, first.reverse());
  let peak = 0;
  for (let i = 0; i < correlation.length; i++) if (Math.abs(correlation[i]) > Math.abs(correlation[peak])) peak = i;
  return { delay: peak - first.length + 1, likeness: energy > 0 ? Math.abs(correlation[peak]) / energy : 0 };
}
