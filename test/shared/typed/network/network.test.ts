// The phone network in fixed point, against the same weights in float64, computed over a whole clip at once.
import assert from "node:assert/strict";
import fc from "fast-check";
import { unpackSections } from "../../../../host/model/container.js";
import { Simulator } from "../../../../host/simulator.js";
import { packLayer } from "../../../../host/typed/compiling/layer-packing.js";
import { squareRoot } from "../../../../shared/arithmetic/integers.js";
import { multiplyRows } from "../../../../shared/arithmetic/primitives.js";
import { needPrograms } from "../../../support/needs.js";
import { scene, typedModel } from "../../../support/typed.js";

const sum = (values) => values.reduce((total, value) => total + value, 0);
const mean = (values) => sum(values) / values.length;
const pairsOf = (bands) => bands.flatMap((value, band) => (band % 2 ? [] : (value + bands[band + 1]) / 2));

/** As docs/internals/english.md describes the input, in 1/32 of a nat. */
function inputsOf(frames) {
  let running, floor, ceiling;
  return Array.from({ length: Math.floor(frames.length / 3) }, (_, step) => {
    const three = frames.slice(3 * step, 3 * step + 3);
    const level = three[0].map((_, band) => mean(three.map((frame) => frame[band])));
    running = level.map((value, band) =>
      step ? running[band] + (value - running[band]) / Math.min(step + 1, 16) : value,
    );
    const follow = (last, sign) =>
      pairsOf(level).map((value, i) =>
        step ? last[i] + (value - last[i]) / (sign * (value - last[i]) > 0 ? 4 : 64) : value,
      );
    [floor, ceiling] = [follow(floor, -1), follow(ceiling, 1)];
    const less = (values, others) => values.map((value, i) => 32 * (value - others[i]));
    const shape = running.map((value) => 32 * (value - mean(running)));
    return [
      ...three.flatMap((frame) => less(frame, running)),
      ...shape,
      ...less(floor, pairsOf(running)),
      ...less(ceiling, pairsOf(running)),
    ];
  });
}

function floatScores(model, frames) {
  const sections = unpackSections(model.bytes);
  const [shape, words, factors] = [96, 98, 99].map((id) => new Int32Array(sections.get(id).slice().buffer));
  const taps = new Int16Array(sections.get(97).slice().buffer);
  const [width, bottleneck, embedding, blocks, states] = shape;
  let [wordAt, rowAt] = [0, 0];
  const layer = (inputs, rows) => {
    const columns = inputs[0].length;
    const matrix = Array.from({ length: rows }, (_, row) =>
      Array.from({ length: columns }, (_, column) => {
        const word = BigInt(words[wordAt + (row >> 2) * columns + (column & ~3) + (row & 3)]);
        const weight = Number(BigInt.asIntN(16, (word << 8n) >> [0n, 16n, 8n, 24n][column & 3]));
        return (weight * (factors[rowAt + row] & 0xffff)) / 2 ** 28;
      }),
    );
    const biases = matrix.map((_, row) => (factors[rowAt + row] >> 16) - 0.5);
    [wordAt, rowAt] = [wordAt + (rows * columns) / 4, rowAt + rows];
    return inputs.map((input) =>
      matrix.map((weights, row) => weights.reduce((total, w, i) => total + w * input[i], biases[row])),
    );
  };
  let hidden = layer(inputsOf(frames), width).map((row) => row.map((value) => Math.max(0, value)));
  for (let block = 0; block < blocks; block++) {
    const [spacing, lead] = taps.subarray(2 * block);
    const narrowed = layer(hidden, bottleneck);
    const stacked = hidden.map((_, step) =>
      [2, 1, 0].flatMap((tap) => narrowed[step + lead - tap * spacing] ?? new Array(bottleneck).fill(0)),
    );
    hidden = layer(stacked, width).map((row, step) => row.map((value, i) => Math.max(0, value + hidden[step][i])));
  }
  return layer(layer(hidden, embedding), states);
}

describe("the phone graph", () => {
  for (const graph of ["full", "small"]) {
    it(`${graph} scores every step of a clip within a fifth of a nat of float64`, async function () {
      needPrograms(this, "flite");
      const model = await typedModel("yes", { graph });
      const [frames, fixed] = [[], []];
      new Simulator(model, {
        onFrame: (_, logMel) => frames.push(Array.from(logMel, (value) => value / 512)),
        onPhones: (scores) => fixed.push([...scores]),
      }).recognize(await scene("can I have a large coffee", 0.3, "with milk"));
      const exact = floatScores(model, frames);
      assert.equal(fixed.length, exact.length);
      const errors = exact.map((scores, step) =>
        Math.sqrt(mean(scores.map((score, state) => ((score - fixed[step][state]) / 64) ** 2))),
      );
      assert.ok(
        mean(errors) < 0.2 && Math.max(...errors) < 0.5,
        `RMS ${mean(errors)} nats, ${Math.max(...errors)} in the worst step`,
      );
      const winner = (scores) => scores.indexOf(Math.max(...scores));
      assert.ok(mean(exact.map((scores, step) => Number(winner(scores) === winner(fixed[step])))) > 0.9);
    });
  }

  it("packs weights to within half a step of 8 bits, and no input can overflow their sum", () => {
    const weight = fc.integer({ min: -1000, max: 1000 }).map((value) => value / 1000);
    const rows = fc.array(fc.array(weight, { minLength: 160, maxLength: 160 }), { minLength: 4, maxLength: 4 });
    const property = fc.property(rows, fc.boolean(), (matrix, rectified) => {
      const { words, factors } = packLayer(
        matrix.map((weights) => ({ weights, bias: 0 })),
        rectified,
      );
      matrix.forEach((weights, row) => {
        const unit = (factors[row] & 0xffff) / 2 ** 28;
        const worst = Int16Array.from(weights, (value) =>
          rectified ? (value > 0 ? 2047 : 0) : value > 0 ? -1024 : 1023,
        );
        const sums = new Int32Array(4);
        multiplyRows(Int32Array.from(words), 0, worst, 0, 160, 4, sums);
        const error = sums[row] * unit - sum(weights.map((value, i) => value * worst[i]));
        assert.ok(Math.abs(error) <= 128 * unit * sum([...worst].map(Math.abs)) && unit < 2e-4);
      });
    });
    fc.assert(property, { seed: 1, numRuns: 50 });
  });

  it("takes exact square roots", () => {
    const property = fc.property(fc.nat(2 ** 31 - 1), (value) => squareRoot(value) === Math.floor(Math.sqrt(value)));
    fc.assert(property, { seed: 1, examples: [[0], [1], [2 ** 31 - 1], [46340 ** 2]] });
  });
});
