// How many states and Gaussians a model may have: what its vocabulary is worth, and what its byte limit leaves.
import { LifterError } from "../../device/errors.js";
import { MAX_MODEL_BYTES } from "../../shared/model/reader.js";
import * as stage from "../../shared/model/stages.js";
import { MAX_GAUSSIANS } from "../../shared/whole-word/scoring/gaussians.js";
import { WIENER_FIELDS } from "../../shared/whole-word/scoring/state-wiener.js";
import type { Observer } from "./examples.js";
import { FEWEST_STATES } from "./topology.js";
import type { Recipe } from "./word-models.js";

/** Ten words then fit in 48 KB of RAM when vts keeps an adapted copy. */
const GAUSSIANS_PER_WORD: number = 21;
/** Bounds on what the sections' directory, the settings and a method's own tables take. */
const [DIRECTORY_BYTES, VTS_TABLE_BYTES]: number[] = [400, 1450];
const STATE_BYTES: number = 8;
/** The confidence's weights, and the entries of their sections. With a verifier each word and state takes a little more. */
const [PLAIN_BYTES, VERIFIER_BYTES]: number[] = [216, 950];
/** The verifier's larger background and its own memory are paid for by the words. */
const VERIFIER_GAUSSIANS: number = 20;

export type Size = Pick<Recipe, "mostStates" | "mostGaussians" | "silenceGaussians" | "backgroundGaussians">;

/** `knownBytes` is what the feature side, the description and the grammar take. */
export function planSize(
  stages: number,
  observer: Observer,
  names: string[],
  knownBytes: number,
  maxBytes: number = MAX_MODEL_BYTES,
  verified: boolean = false,
): Size {
  const bands = observer.model.frontEnd.filters;
  const only = (wanted: number, bytes: number): number => (stages & wanted ? bytes : 0);
  const wordBytes = names.reduce((sum, name) => sum + Buffer.byteLength(name) + 3 + STATE_BYTES, 0);
  const fixed =
    knownBytes +
    wordBytes +
    DIRECTORY_BYTES +
    (verified ? VERIFIER_BYTES + 3 * names.length : PLAIN_BYTES) +
    only(stage.STAGE_VTS, VTS_TABLE_BYTES) +
    only(stage.STAGE_VTS | stage.STAGE_NOVO, 28 * bands);
  const stateBytes = STATE_BYTES + Number(verified) + only(stage.STAGE_STATE_WIENER, 2 * WIENER_FIELDS * bands);
  const gaussianBytes =
    3 * observer.width + 2 + only(stage.STAGE_VTS, 2) + only(stage.STAGE_CMC, 2 * bands) + stateBytes;
  const affordable = Math.min(MAX_GAUSSIANS, Math.floor((maxBytes - fixed) / gaussianBytes));
  const wanted = GAUSSIANS_PER_WORD * Math.max(10, names.length) - (verified ? VERIFIER_GAUSSIANS : 0);
  const [silenceGaussians, backgroundGaussians] =
    affordable >= wanted ? [8, verified ? 24 : 12] : [5, verified && affordable >= 8 * names.length ? 12 : 6];
  const mostGaussians = Math.min(wanted, affordable - silenceGaussians - backgroundGaussians);
  if (mostGaussians < FEWEST_STATES * names.length) {
    const least = fixed + (FEWEST_STATES * names.length + silenceGaussians + backgroundGaussians) * gaussianBytes;
    throw new LifterError(
      "max-bytes",
      `${maxBytes} is too few for ${names.length} words`,
      `Allow at least ${least}, or use fewer words.`,
    );
  }
  return { mostStates: mostGaussians, mostGaussians, silenceGaussians, backgroundGaussians };
}
