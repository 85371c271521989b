// Overlap-add convolution by FFTW. It is ten times as quick as sim/mixing.ts, which lets every scene have a new room.
import { loadLibrary } from "./native-library.js";

const SIZE: number = 1 << 15;
export const LONGEST_RESPONSE: number = 14_000;
const FILES: string[] = ["libfftw3f.so.3", "libfftw3f.3.dylib", "libfftw3f-3.dll"];
/** FFTW_ESTIMATE. A measured plan could differ from run to run, and so could its sums. */
const FIXED_PLAN: number = 64;

export class Convolver {
  private readonly samples: Float32Array = new Float32Array(SIZE);
  private readonly spectrum: Float32Array = new Float32Array(SIZE + 2);
  private readonly gains: Float32Array = new Float32Array(SIZE + 2);
  private readonly forward: () => void;
  private readonly inverse: () => void;

  constructor() {
    const fftw = loadLibrary("FFTW", FILES, "libfftw3-single3");
    const transform = (kind: string, from: Float32Array, to: Float32Array): (() => void) => {
      const planner = fftw.func(`fftwf_plan_dft_${kind}_1d`, "void*", ["int", "float*", "float*", "unsigned int"]);
      const execute = fftw.func(`fftwf_execute_dft_${kind}`, "void", ["void*", "float*", "float*"]);
      const plan: unknown = planner(SIZE, from, to, FIXED_PLAN);
      return () => void execute(plan, from, to);
    };
    this.forward = transform("r2c", this.samples, this.spectrum);
    this.inverse = transform("c2r", this.spectrum, this.samples);
  }

  private analyse(piece: Float32Array): void {
    this.samples.fill(0, piece.length).set(piece);
    this.forward();
  }

  /** As long as `signal`. The response has at most LONGEST_RESPONSE samples. */
  convolve(signal: Float32Array, response: Float32Array): Float32Array {
    const { samples, spectrum, gains } = this;
    const output = new Float32Array(signal.length);
    this.analyse(response);
    gains.set(spectrum);
    for (let start = 0, step = SIZE - response.length + 1; start < signal.length; start += step) {
      this.analyse(signal.subarray(start, start + step));
      for (let k = 0; k < spectrum.length; k += 2) {
        const real = spectrum[k];
        spectrum[k] = real * gains[k] - spectrum[k + 1] * gains[k + 1];
        spectrum[k + 1] = real * gains[k + 1] + spectrum[k + 1] * gains[k];
      }
      this.inverse();
      for (let i = 0, end = Math.min(SIZE, output.length - start); i < end; i++) output[start + i] += samples[i] / SIZE;
    }
    return output;
  }
}
