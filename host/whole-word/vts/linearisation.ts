// The equations of shared/whole-word/adaptation/vts/taylor-series.ts in floats, with the derivatives that training
// needs.
import { CEPSTRUM_SHIFT } from "../../../shared/arithmetic/formats.js";
import { CEPSTRA } from "../../../shared/frontend/layout.js";
import { STREAMS } from "../../../shared/whole-word/adaptation/vts/taylor-series.js";
import { dctBasis } from "../../model/front-end-tables.js";
import { type Gaussian, LEAST_VARIANCE } from "../hmm.js";
import { type Kernels, kernelsWith } from "../kernels.js";

/** p in g(d) = ln(1 + e^(p d)) / p. Adding magnitudes, not powers, allows for the phase between speech and noise. */
export const MIXING_POWER: number = 0.5;
const UNIT: number = 2 ** CEPSTRUM_SHIFT;
/** CEPSTRA, padded for the kernels. */
const ROW: number = 16;
const [TABLE_STEPS_PER_NAT, TABLE_REACH]: number[] = [64, 24];

/** g(-d) and g'(-d) by turns. */
const CURVES: Float32Array = Float32Array.from({ length: 2 * TABLE_STEPS_PER_NAT * TABLE_REACH }, (_, i) => {
  const ratio = Math.exp((-MIXING_POWER * ((i >> 1) + 0.5)) / TABLE_STEPS_PER_NAT);
  return i % 2 ? ratio / (1 + ratio) : Math.log(1 + ratio) / MIXING_POWER;
});

/** In the units of the observations. */
export interface Environment {
  noiseMean: Float64Array;
  noiseVariance: Float64Array;
  channel: Float64Array;
  channelVariance: Float64Array;
}

/** Adapts Gaussians, and keeps each one's Jacobian until it is adapted again. */
export class Linearisation {
  /** What `transform` multiplies, and what comes of it. */
  readonly input: Float32Array;
  readonly output: Float32Array;
  private readonly multiply: Kernels["multiply"];
  private readonly dct: Float32Array;
  private readonly inverseDct: Float32Array;
  private readonly gaps: Float32Array;
  private readonly slopes: Float32Array;
  private readonly series: Float32Array;
  /** Per Gaussian: J, and then its entries squared. */
  private readonly jacobians: Float32Array;
  private readonly addresses: Record<"input" | "output" | "jacobians", number>;

  constructor(
    private readonly bands: number,
    gaussians: number,
  ) {
    const padded = (bands + 3) & ~3;
    const { kernels, vectors } = kernelsWith(
      ROW,
      ROW,
      bands * ROW,
      CEPSTRA * padded,
      padded,
      padded,
      2 * ROW,
      gaussians * 2 * CEPSTRA * ROW,
    );
    [this.input, this.output, this.dct, this.inverseDct, this.gaps, this.slopes, this.series, this.jacobians] = vectors;
    this.addresses = {
      input: this.input.byteOffset,
      output: this.output.byteOffset,
      jacobians: this.jacobians.byteOffset,
    };
    this.multiply = kernels.multiply;
    for (let i = 0; i < CEPSTRA; i++) {
      for (let band = 0; band < bands; band++)
        this.dct[band * ROW + i] = this.inverseDct[i * padded + band] = dctBasis(i, band, bands);
    }
  }

  /** output = J input, or the same with J's entries squared. J is symmetric, so this also carries derivatives back. */
  transform(index: number, squared: boolean): void {
    const { input, output, jacobians } = this.addresses;
    this.multiply(output, jacobians + 4 * (2 * index + Number(squared)) * CEPSTRA * ROW, input, 4 * ROW, CEPSTRA);
  }

  adapt(index: number, clean: Gaussian, environment: Environment, noiseFactor: number, noisy: Gaussian): void {
    const { input, output, jacobians } = this;
    const { noiseVariance, channelVariance } = environment;
    const { mean, variance } = noisy;
    noisy.weight = clean.weight;
    this.adaptStatics(clean.mean, environment, mean);
    this.fillJacobian(2 * index * CEPSTRA * ROW);
    for (let from = 0; from < STREAMS * CEPSTRA; from += CEPSTRA) {
      for (let i = 0; i < CEPSTRA; i++) input[i] = clean.variance[from + i] + noiseVariance[from + i];
      this.transform(index, true);
      for (let i = 0; i < CEPSTRA; i++) {
        const diagonal = jacobians[2 * index * CEPSTRA * ROW + i * ROW + i];
        const doubt = from === 0 ? diagonal * diagonal * channelVariance[i] : 0;
        const total = noiseFactor * (output[i] + (1 - 2 * diagonal) * noiseVariance[from + i] + doubt);
        variance[from + i] = total > LEAST_VARIANCE ? total : LEAST_VARIANCE;
        input[i] = clean.mean[from + i];
      }
      if (from === 0) continue;
      this.transform(index, false);
      for (let i = 0; i < CEPSTRA; i++) mean[from + i] = output[i];
    }
  }

  private adaptStatics(clean: Float64Array, { noiseMean, channel }: Environment, noisy: Float64Array): void {
    const { input, output, gaps, slopes, bands, dct } = this;
    for (let i = 0; i < CEPSTRA; i++) input[i] = (noiseMean[i] - clean[i] - channel[i]) / UNIT;
    this.multiply(gaps.byteOffset, this.inverseDct.byteOffset, input.byteOffset, gaps.byteLength, CEPSTRA);
    const seriesGain = 1 / Math.sqrt(2 * bands);
    for (let band = 0; band < bands; band++) {
      const gap = gaps[band];
      const point = 2 * Math.min(TABLE_STEPS_PER_NAT * TABLE_REACH - 1, (Math.abs(gap) * TABLE_STEPS_PER_NAT) | 0);
      gaps[band] = (gap > 0 ? gap : 0) + CURVES[point];
      slopes[band] = seriesGain * (gap > 0 ? CURVES[point + 1] : 1 - CURVES[point + 1]);
    }
    this.multiply(output.byteOffset, dct.byteOffset, gaps.byteOffset, 4 * ROW, bands);
    this.multiply(this.series.byteOffset, dct.byteOffset, slopes.byteOffset, 4 * ROW, bands);
    this.series[0] *= Math.SQRT2;
    for (let i = 0; i < CEPSTRA; i++) noisy[i] = clean[i] + channel[i] + UNIT * output[i];
  }

  private fillJacobian(at: number): void {
    const { series, jacobians } = this;
    const squaredAt = at + CEPSTRA * ROW;
    for (let i = 0; i < CEPSTRA; i++) {
      for (let j = i; j < CEPSTRA; j++) {
        const entry = i > 0 ? series[j - i] + series[j + i] : j > 0 ? Math.SQRT2 * series[j] : series[0];
        jacobians[at + i * ROW + j] = jacobians[at + j * ROW + i] = entry;
        jacobians[squaredAt + i * ROW + j] = jacobians[squaredAt + j * ROW + i] = entry * entry;
      }
    }
  }
}
