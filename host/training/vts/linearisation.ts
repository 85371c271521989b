// The equations of shared/methods/vts.ts in floats, with the derivatives that training needs.
import { CEPSTRUM_SHIFT } from "../../../shared/arithmetic/formats.js";
import { CEPSTRA } from "../../../shared/frontend/layout.js";
import { STREAMS } from "../../../shared/methods/vts.js";
import { dctBasis } from "../../model/front-end-tables.js";
import { type Gaussian, LEAST_VARIANCE } from "../hmm.js";
import { tune } from "../tune.js";

/** p in g(d) = ln(1 + e^(p d)) / p. Speech and noise are not quite in quadrature within a band, so p is below 1. */
export const MIXING_POWER: number = tune("POWER", 0.7);
const UNIT: number = 2 ** CEPSTRUM_SHIFT;

/** In the units of the observations. */
export interface Surroundings {
  noiseMean: Float64Array;
  noiseVariance: Float64Array;
  channel: Float64Array;
  channelVariance: Float64Array;
}

export class Linearisation {
  private readonly basis: Float64Array;
  private readonly gap = new Float64Array(CEPSTRA);
  private readonly series = new Float64Array(2 * CEPSTRA);
  private readonly both = new Float64Array(CEPSTRA);

  constructor(private readonly bands: number) {
    this.basis = Float64Array.from({ length: bands * CEPSTRA }, (_, i) =>
      dctBasis(i % CEPSTRA, Math.floor(i / CEPSTRA), bands),
    );
  }

  /** Writes the noisy Gaussian, and its Jacobian as CEPSTRA rows. */
  adapt(clean: Gaussian, room: Surroundings, noiseFactor: number, noisy: Gaussian, jacobian: Float64Array): void {
    this.adaptStatics(clean.mean, room, noisy.mean, jacobian);
    const { both } = this;
    noisy.weight = clean.weight;
    for (let from = 0; from < STREAMS * CEPSTRA; from += CEPSTRA) {
      for (let i = 0; i < CEPSTRA; i++) both[i] = clean.variance[from + i] + room.noiseVariance[from + i];
      for (let i = 0; i < CEPSTRA; i++) {
        const diagonal = jacobian[i * CEPSTRA + i];
        let variance = (1 - 2 * diagonal) * room.noiseVariance[from + i];
        let mean = 0;
        for (let j = 0; j < CEPSTRA; j++) {
          const entry = jacobian[i * CEPSTRA + j];
          mean += entry * clean.mean[from + j];
          variance += entry * entry * both[j];
        }
        if (from === 0) variance += diagonal * diagonal * room.channelVariance[i];
        else noisy.mean[from + i] = mean;
        noisy.variance[from + i] = Math.max(LEAST_VARIANCE, variance * noiseFactor);
      }
    }
  }

  private adaptStatics(clean: Float64Array, room: Surroundings, noisy: Float64Array, jacobian: Float64Array): void {
    const { basis, gap, series, bands } = this;
    for (let i = 0; i < CEPSTRA; i++) {
      noisy[i] = clean[i] + room.channel[i];
      gap[i] = ((room.noiseMean[i] - noisy[i]) * MIXING_POWER) / UNIT;
      series[i] = 0;
    }
    for (let row = 0; row < bands * CEPSTRA; row += CEPSTRA) {
      let exponent = 0;
      for (let i = 0; i < CEPSTRA; i++) exponent += basis[row + i] * gap[i];
      const sum = 1 + Math.exp(exponent);
      const masking = (Math.log(sum) * UNIT) / MIXING_POWER;
      const slope = 1 / (sum * Math.sqrt(2 * bands));
      for (let i = 0; i < CEPSTRA; i++) {
        noisy[i] += basis[row + i] * masking;
        series[i] += basis[row + i] * slope;
      }
    }
    series[0] *= Math.SQRT2;
    jacobian[0] = series[0];
    for (let i = 1; i < CEPSTRA; i++) {
      jacobian[i] = jacobian[i * CEPSTRA] = Math.SQRT2 * series[i];
      for (let j = i; j < CEPSTRA; j++)
        jacobian[i * CEPSTRA + j] = jacobian[j * CEPSTRA + i] = series[j - i] + series[j + i];
    }
  }
}
