// Counts the layers of the full network on an emulated processor: Lifter's own kernel and its portable one. Given an object
// file of CMSIS-NN for that processor, it counts those kernels too, in the same program as Lifter's.
//   CMSIS_NN=cmsis-nn.o npx tsx test/benchmarks/kernels.ts cortex-m55
import { resolve } from "node:path";
import { primitiveSources } from "../../device/core-sources.js";
import { SHAPES, STATES } from "../../host/recipes/english/sizes.js";
import { INPUT_WIDTH } from "../../shared/typed/network/input.js";
import { countInstructions } from "../../sim/instruction-count.js";

const { width, bottleneck, embedding, blocks } = SHAPES.full;
const block = [
  [width, bottleneck],
  [3 * bottleneck, width],
];
const LAYERS = [[INPUT_WIDTH, width], ...blocks.flatMap(() => block), [width, embedding], [embedding, STATES]];
const PRODUCTS = LAYERS.reduce((sum, [columns, rows]) => sum + columns * rows, 0);

const OWN = `multiplyRows(weights, 0, input, 0, columns, rows, sums);
  scaleSums(sums, factors, 0, rows, output, 0, 0, 0, 2047)`;
const BYTES = "input, weights, sums, factors, output, 1, 0";
const PEERS = {
  arm_nn_vec_mat_mult_t_s8: `(${BYTES}, 1 << 30, -8, columns, rows, -128, 127, 1, 0)`,
  arm_nn_vec_mat_mult_t_per_ch_s8: `(${BYTES}, factors, sums, columns, rows, -128, 127, 1, 0)`,
  arm_nn_vec_mat_mult_t_s16: "(input, weights, factors, output, 1 << 14, -8, columns, rows, -32768, 32767)",
};

/** Each sample names the kernel that a step runs. No input is 0, as some kernels would pass over it. */
const sourceOf = (calls) => `#include "lifter.h"
#include "lifter_primitives.h"
${Object.keys(PEERS)
  .map((name) => `int ${name}();`)
  .join("\n")}
static const int32_t layers[][2] = {${LAYERS.map((sizes) => `{${sizes}}`)}};
int32_t weights[${PRODUCTS / 4}], sums[${STATES}], factors[${2 * STATES}];
int16_t input[${STATES}] LIFTER_ALIGNED = {${new Array(STATES).fill(1)}}, output[${STATES}] LIFTER_ALIGNED;
int32_t lifter_size(const void *model, size_t bytes, int words) { return 0; }
lifter_t *lifter_init(void *memory, size_t size, const void *model, size_t bytes, int words) { return memory; }
void lifter_reset(lifter_t *lifter, lifter_mode_t mode) {}
bool lifter_finish(lifter_t *lifter) { return false; }
bool lifter_next(lifter_t *lifter, lifter_result_t *result) { return false; }
bool lifter_trace(lifter_t *lifter, int32_t trace[LIFTER_TRACE_STAGES]) { return true; }
size_t lifter_push(lifter_t *lifter, const int16_t *kernel, size_t count) {
  for (int layer = 0; layer < ${LAYERS.length}; layer++) {
    const int32_t columns = layers[layer][0], rows = layers[layer][1];
    ${calls.map((call, at) => `if (*kernel == ${at}) { ${call}; }`).join("\n")}
  }
  return 1;
}`;

async function count(kernels, flags) {
  const calls = Object.values(kernels);
  const sources = new Map([...primitiveSources(false), ["measured.c", sourceOf(calls)]]);
  const job = { processor: process.argv[2], sources, flags, model: new Uint8Array(4), words: 0, listening: false };
  const { steps } = await countInstructions({ ...job, clips: [Int16Array.from(calls.keys())] });
  Object.keys(kernels).forEach((name, at) => console.log(`${name}\t${(steps[at].instructions / PRODUCTS).toFixed(3)}`));
}

const library = process.env.CMSIS_NN;
const peers = Object.entries(library ? PEERS : {}).map(([name, operands]) => [name, name + operands]);
await count({ Lifter: OWN, ...Object.fromEntries(peers) }, library ? [resolve(library)] : []);
await count({ "Lifter, portable": OWN }, ["-DLIFTER_PORTABLE"]);
