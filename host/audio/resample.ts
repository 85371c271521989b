// Band-limited interpolation with a Kaiser-windowed sinc. It is flat to 93 % of the lower Nyquist frequency and at
// least 75 dB down from 102 % of it. It adds no delay, and its output does not depend on how the input is chunked.

const CUTOFF: number = 0.975;
const ZERO_CROSSINGS: number = 56;
const KAISER_BETA: number = 7.8;
/** Ratios that need more phases than this interpolate between neighbouring ones. */
const MOST_PHASES: number = 512;

interface Kernel {
  /** Taps on each side of an output instant. */
  reach: number;
  /** A row per phase, and one more for the phase that is a whole sample on. */
  rows: Float64Array[];
}

const greatestCommonDivisor = (a: number, b: number): number => (b === 0 ? a : greatestCommonDivisor(b, a % b));

function besselI0(x: number): number {
  let sum = 1;
  for (let k = 1, term = 1; term > 1e-12 * sum; k++) {
    term *= (x / (2 * k)) ** 2;
    sum += term;
  }
  return sum;
}

function designKernel(from: number, to: number): Kernel {
  const bandwidth = CUTOFF * Math.min(1, to / from);
  const reach = Math.ceil(ZERO_CROSSINGS / bandwidth);
  const phases = Math.min(to / greatestCommonDivisor(from, to), MOST_PHASES);
  const rows = Array.from({ length: phases + 1 }, (_, phase) => {
    const row = Float64Array.from({ length: 2 * reach }, (_, tap) => {
      const distance = tap - (reach - 1) - phase / phases;
      const angle = Math.PI * bandwidth * distance;
      const window = besselI0(KAISER_BETA * Math.sqrt(Math.max(0, 1 - (distance / reach) ** 2)));
      return window * (angle === 0 ? 1 : Math.sin(angle) / angle);
    });
    // Equal gain at 0 Hz in every phase, so that a DC offset does not become a tone.
    const sum = row.reduce((total, tap) => total + tap);
    return row.map((tap) => tap / sum);
  });
  return { reach, rows };
}

/** The files of a batch mostly share one rate, and designing takes longer than filtering a short one. */
let lastDesign: { from: number; to: number; kernel: Kernel } | undefined;

function dot(row: Float64Array, input: Float64Array, start: number): number {
  let even = 0;
  let odd = 0;
  for (let tap = 0; tap < row.length; tap += 2) {
    even += row[tap] * input[start + tap];
    odd += row[tap + 1] * input[start + tap + 1];
  }
  return even + odd;
}

export class Resampler {
  private readonly kernel: Kernel;
  private pending: Float64Array = new Float64Array(0);
  /** The next output's instant past the first tap's place in `pending`, in input samples times `to`. */
  private position: number = 0;

  constructor(
    private readonly from: number,
    private readonly to: number,
  ) {
    if (lastDesign?.from !== from || lastDesign.to !== to) lastDesign = { from, to, kernel: designKernel(from, to) };
    this.kernel = lastDesign.kernel;
  }

  push(samples: ArrayLike<number>): Float64Array {
    if (samples.length === 0) return new Float64Array(0);
    const { from, to } = this;
    const { reach, rows } = this.kernel;
    // The signal is held at its first and last values beyond its ends: zeros would turn a DC offset into a click.
    const history = this.pending.length > 0 ? this.pending : new Float64Array(reach - 1).fill(samples[0]);
    const input = new Float64Array(history.length + samples.length);
    input.set(history);
    input.set(samples, history.length);

    const starts = input.length - 2 * reach + 1;
    const output = new Float64Array(Math.max(0, Math.ceil((starts * to - this.position) / from)));
    for (let i = 0; i < output.length; i++, this.position += from) {
      const start = Math.floor(this.position / to);
      const phase = ((this.position - start * to) * (rows.length - 1)) / to;
      const row = Math.floor(phase);
      output[i] = dot(rows[row], input, start);
      if (phase > row) output[i] += (phase - row) * (dot(rows[row + 1], input, start) - output[i]);
    }
    const used = Math.floor(this.position / to);
    this.pending = input.slice(used);
    this.position -= used * to;
    return output;
  }

  /** The last outputs, which waited for input that will not come. */
  finish(): Float64Array {
    const last = this.pending.at(-1);
    return this.push(last === undefined ? [] : new Float64Array(this.kernel.reach).fill(last));
  }
}

/** Resamples a whole signal. */
export function resample(samples: ArrayLike<number>, from: number, to: number): Float64Array {
  if (from === to) return Float64Array.from(samples);
  const resampler = new Resampler(from, to);
  const [body, tail] = [resampler.push(samples), resampler.finish()];
  const output = new Float64Array(body.length + tail.length);
  output.set(body);
  output.set(tail, body.length);
  return output;
}
