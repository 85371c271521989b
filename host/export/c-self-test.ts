// The input of device/c/self_test.c, and what the TypeScript core makes of it.
import { cArray, cString } from "../../device/c-text.js";
import { saturate16 } from "../../shared/arithmetic/primitives.js";
import { SWEEP_ELEMENTS, sweepPrimitive } from "../../shared/arithmetic/sweep.js";
import { TRACE_STAGES } from "../../shared/trace.js";
import { speechLike } from "../../sim/speech-like.js";
import type { Model } from "../model/model.js";
import { Simulator } from "../simulator.js";

/** In the order of sweepPrimitive's cases. */
const PRIMITIVES: string[] = [
  ...["mulQ15", "mul32x16", "mul32xLow", "mul32xHigh", "mulPair32x16", "mulHigh", "divide", "leadingZeros"],
  ...["saturate16", "dot16", "scaledDistance", "multiplyRows", "powerMoments", "packedDistance", "cappedDistance"],
  "scaleSums",
];
/** The trace's stages, and then the results. */
const HASH_NAMES: string[] = ["spectrum", "cepstra", "features", "adaptation", "scores", "words", "results"];

/** One 8-bit clip is played loud, faintly, as silence, clipped to full-scale square waves, and on a large DC offset. */
const GAINS: number[] = [150, 2, 0, 65535, 40];
const OFFSETS: number[] = [0, 0, 0, -32767, 26000];

function testClip(rate: number): Int16Array {
  const samples = speechLike(rate, 1.1);
  const peak = samples.reduce((most, sample) => Math.max(most, Math.abs(sample)), 1);
  return samples.map((sample) => Math.round((127 * sample) / peak));
}

export function selfTestData(model: Model): string {
  const { rate, hop } = model.frontEnd;
  const clip = testClip(rate);
  const hashes = new Int32Array(HASH_NAMES.length);
  const fold = (which: number, value: number): number => (hashes[which] = Math.imul(hashes[which] ^ value, 2654435761));
  const stepBytes: number[] = [];
  const onTrace = (trace: Int32Array): void =>
    trace.forEach((value, stage) => stepBytes.push(fold(stage, value) >>> 24));
  for (const listening of [false, true]) {
    const simulator = new Simulator(model, { listening, onTrace });
    const heard = GAINS.flatMap((gain, pass) =>
      simulator.push(clip.map((sample) => saturate16(sample * gain + OFFSETS[pass]))),
    );
    for (const { word, start, end } of [...heard, ...simulator.finish()].flatMap(({ words }) => words)) {
      fold(TRACE_STAGES, model.words.indexOf(word) + Math.round(((start + end) * rate) / hop));
    }
  }
  const sweeps = PRIMITIVES.map((_, which) =>
    sweepPrimitive(
      which,
      new Uint8Array(SWEEP_ELEMENTS),
      new Int16Array(SWEEP_ELEMENTS),
      new Int32Array(SWEEP_ELEMENTS),
    ),
  );
  return [
    "// The self-test's input, and what the simulator made of it with this model.\n",
    "#define COUNT(array) (sizeof(array) / sizeof *(array))\n",
    cArray("static const char *const PRIMITIVE_NAMES[LIFTER_CORE_SWEPT_PRIMITIVES]", PRIMITIVES.map(cString)),
    cArray("static const int32_t PRIMITIVE_HASHES[LIFTER_CORE_SWEPT_PRIMITIVES]", sweeps),
    cArray("static const char *const HASH_NAMES[]", HASH_NAMES.map(cString)),
    cArray("static const int32_t FINAL_HASHES[]", hashes),
    cArray("static const int32_t GAINS[]", GAINS),
    cArray("static const int32_t OFFSETS[]", OFFSETS),
    cArray("static const int8_t CLIP[]", clip),
    cArray("static const uint8_t STEP_BYTES[]", stepBytes),
  ].join("\n");
}
