import { ReferenceFrontEnd } from "../../sim/reference/front-end.js";
import { compensatedFrames, openCore, units } from "./core.js";
import {
  barkCentres,
  blindEqualisation,
  criticalBands,
  dct,
  inverseJ,
  meanSubtraction,
  melCentres,
  plpCepstra,
  range,
  rastaFiltered,
  spectralSubtraction,
  times,
} from "./equations.js";

// As docs/methods.md states them. They are written again here, so that a wrong one in the core or the model fails.
const SUBTRACTION = { alpha: 1.3, beta: 0.05, gamma: 0.5 };
const MEAN_PRIOR_FRAMES = 100;
const RASTA = { melFactor: 0.5, barkFactor: 0.3, mapStep: 0.5 * Math.LN10 };

/** The learned matrix for so many steps of 5 dB. */
export function jMap({ maps }, steps, bands) {
  const rowAt = (row) => ((steps - 1) * bands + row) * (bands + (bands % 2));
  return range(bands).map((row) => range(bands).map((column) => maps[rowAt(row) + column] / 1024));
}

function jRastaOnMels(frames, frontEnd) {
  const scaled = frames.map(({ logMel, noise }) =>
    logMel.map((y, band) => Math.exp(y - noise[band]) / RASTA.melFactor),
  );
  return rastaFiltered(scaled, 1 / RASTA.melFactor).map((bands) => plpCepstra(bands, melCentres(frontEnd), 12));
}

function jRastaOnBarks(frames, { rate }, critical) {
  const levels = frames.map(({ noise }) => inverseJ(noise, RASTA.barkFactor));
  const scaled = frames.map(({ logMel }, at) => criticalBands(logMel).map((power) => power / levels[at]));
  return rastaFiltered(scaled, 1 / RASTA.barkFactor).map((bands, at) => {
    const steps = Math.min(8, Math.round((Math.log(levels[at]) - critical.referenceLevel / 512) / RASTA.mapStep));
    return plpCepstra(steps > 0 ? times(jMap(critical, steps, bands.length), bands) : bands, barkCentres(rate), 10);
  });
}

/**
 * The cepstra of one of Kermorvant's methods from the core, and from float64 all the way from the samples. Only the
 * tracker's noise, its speech decisions and what was learned of the training speech are taken from the core.
 */
export function fixedAndFloat(model, samples) {
  const recognizer = openCore(model);
  const { cms, be, rasta } = recognizer.compensator;
  const fixed = compensatedFrames(recognizer, samples);
  const frames = new ReferenceFrontEnd(model.frontEnd)
    .push(samples)
    .map(({ logMel }, at) => ({ ...fixed[at], logMel: [...logMel] }));
  const parts = model.method.split("+");
  let float = parts.includes("jrasta")
    ? (model.frontEnd.scale === "bark" ? jRastaOnBarks : jRastaOnMels)(frames, model.frontEnd, rasta.critical)
    : (parts.includes("ss") ? spectralSubtraction(frames, SUBTRACTION) : frames.map(({ logMel }) => logMel)).map(dct);
  if (parts.includes("cms"))
    float = meanSubtraction(
      float,
      fixed.map(({ speech }) => speech),
      units(cms.speechMean),
      MEAN_PRIOR_FRAMES,
    );
  if (parts.includes("be"))
    float = blindEqualisation(float, units(be.speechMean), units([be.quietLevel, be.loudLevel]));
  return { fixed: fixed.map(({ cepstra }) => cepstra), float };
}
