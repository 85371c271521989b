// Every body of every primitive against one written in BigInt from its definition.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { writeWasm } from "../../../device/compiler/wasm-binary.js";
import { WasmInstance } from "../../../device/wasm/instance.js";
import * as primitives from "../../../shared/arithmetic/primitives.js";
import { buildBareMetal, runBareMetal } from "../../../sim/bare-metal.js";
import { filesOf, programOf } from "../../device/compiler/compile.js";
import { buildProgram, mustRun, SANITIZED, STRICT, toWords } from "../../support/c.js";
import { scratchFolder } from "../../support/cli.js";
import { needPrograms } from "../../support/needs.js";

const signed = (bits) => {
  const [least, most] = [-(2 ** (bits - 1)), 2 ** (bits - 1) - 1];
  const anySize = fc.tuple(fc.integer({ min: least, max: most }), fc.nat(bits - 1)).map(([value, n]) => value >> n);
  return fc.oneof(
    fc.constantFrom(least, least + 1, -1, 0, 1, most),
    fc.noBias(fc.integer({ min: least, max: most })),
    anySize,
  );
};
const [int32, int16] = [signed(32), signed(16)];
const multiple = (step, most) => fc.nat(most / step).map((n) => n * step);
const vector = (element, Type) =>
  fc.array(element, { minLength: 64, maxLength: 64 }).map((values) => Type.from(values));

const [wrap, low] = [(value) => BigInt.asIntN(32, value), (pair) => BigInt.asIntN(16, pair)];
const within = (value, most) => (value > most ? most : value < -most - 1n ? -most - 1n : value);
const bitLength = (value) => BigInt(value === 0n ? 0 : value.toString(2).length);
const sum = (count, term) =>
  Array.from({ length: Number(count) }, (_, i) => term(BigInt(i))).reduce((a, b) => a + b, 0n);

const PACKED_OPERANDS = [
  vector(int16, Int16Array),
  vector(fc.nat(255), Uint8Array),
  multiple(4, 16),
  fc.constantFrom(8, 16, 24),
];
const packedDistance = (x, packed, at, count) =>
  sum(count, (i) => {
    const term = Number(at) + 2 * Number(i);
    return within(((x[i] - 32n * packed[term]) * packed[term + 1]) >> 6n, 511n) ** 2n;
  });

/** For each primitive, its operands and its exact result. A result that does not fit is a breach, and is left out. */
const DEFINITIONS = {
  mulQ15: [[int32, fc.oneof(int16, int32)], (a, b) => (a * b) >> 15n],
  mul32x16: [[int32, int16], (a, b) => (a * b) >> 16n],
  mul32xLow: [[int32, int32], (a, pair) => (a * low(pair)) >> 16n],
  mul32xHigh: [[int32, int32], (a, pair) => (a * (pair >> 16n)) >> 16n],
  mulPair32x16: [[int32, int32, int32], (a, b, pair) => ((a * low(pair)) >> 16n) + ((b * (pair >> 16n)) >> 16n)],
  mulHigh: [[int32, int32], (a, b) => (a * b) >> 32n],
  divide: [[int32, int32.filter((b) => b > 0)], (a, b) => a / b],
  leadingZeros: [[int32], (bits) => 32n - bitLength(BigInt.asUintN(32, bits))],
  saturate16: [[int32], (value) => within(value, 32767n)],
  wrapAdd: [[int32, int32], (a, b) => wrap(a + b)],
  wrapSub: [[int32, int32], (a, b) => wrap(a - b)],
  wrapMul: [[int32, int32], (a, b) => wrap(a * b)],
  wrapShiftLeft: [[int32, fc.nat(31)], (bits, count) => wrap(bits << count)],
  dot16: [
    [vector(int16, Int16Array), multiple(2, 20), vector(signed(11), Int16Array), multiple(2, 20), multiple(2, 42)],
    (a, aAt, b, bAt, count) => sum(count, (i) => a[aAt + i] * b[bAt + i]),
  ],
  scaledDistance: [
    [
      vector(int16, Int16Array),
      vector(int16, Int16Array),
      multiple(4, 20),
      vector(fc.nat(255), Uint8Array),
      multiple(4, 20),
      multiple(4, 44),
    ],
    (x, means, meansAt, scales, scalesAt, count) =>
      sum(count, (i) => within(((x[i] - means[meansAt + i]) * scales[scalesAt + i]) >> 6n, 511n) ** 2n),
  ],
  packedDistance: [PACKED_OPERANDS, packedDistance],
  cappedDistance: [
    [...PACKED_OPERANDS, fc.oneof(int32, fc.nat(24 * 512 ** 2))],
    (x, packed, at, count, cap) => {
      const distance = packedDistance(x, packed, at, count);
      return distance < cap ? distance : cap;
    },
  ],
  multiplyRows: [
    [
      vector(int32, Int32Array),
      fc.nat(4),
      vector(int16, Int16Array),
      multiple(2, 20),
      fc.constantFrom(4, 8, 12, 16, 20),
      fc.constantFrom(4, 8, 12),
      fc.constant(new Int32Array(64)),
    ],
    (weights, at, x, xAt, columns, rows, sums) => {
      // A column's weight is 16 bits of its word, starting one byte lower for the first two columns.
      const weight = (row, column) => {
        const word = weights[at + (row / 4n) * columns + (column / 4n) * 4n + (row % 4n)];
        return low((word << 8n) >> [0n, 16n, 8n, 24n][column % 4n]);
      };
      for (let row = 0n; row < rows; row++) sums[row] = wrap(sum(columns, (i) => weight(row, i) * x[xAt + i]));
      return 0n;
    },
  ],
  powerMoments: [
    [
      fc.nat(22).chain((n) => vector(signed(23 - n), Int32Array)),
      fc.nat(8),
      fc.integer({ min: 8, max: 22 }),
      fc.constant(new Int32Array(64)),
    ],
    (bins, from, to, moments) => {
      const power = (i) => bins[2n * (from + i)] ** 2n + bins[2n * (from + i) + 1n] ** 2n;
      const sums = [sum(to - from, power), sum(to - from, (i) => (to - from - 1n - i) * power(i))];
      let shift = 0n;
      while (sums.some((value) => value >> shift >= 1n << 29n)) shift++;
      [moments[0], moments[1]] = sums.map((value) => value >> shift);
      return shift;
    },
  ],
};

// A case lies in memory as its primitive's index, its result, and then a slot for each operand.
const SLOT_BYTES = 256;
const CASE_BYTES = 8 + 7 * SLOT_BYTES;
const VIEWS = { Uint8Array: "viewBytes", Int16Array: "viewInt16", Int32Array: "viewInt32" };

function encodeCase(which, result, operands) {
  const bytes = new Uint8Array(CASE_BYTES);
  bytes.set(new Uint8Array(Int32Array.of(which, result).buffer));
  operands.forEach((operand, at) => {
    const array = typeof operand === "number" ? Int32Array.of(operand) : operand;
    bytes.set(new Uint8Array(array.buffer), 8 + at * SLOT_BYTES);
  });
  return bytes;
}

const CASES = Object.entries(DEFINITIONS).flatMap(([name, [domains, exact]], which) =>
  fc.sample(fc.tuple(...domains), { seed: 1, numRuns: 400 }).flatMap((operands) => {
    const big = operands.map((operand) =>
      typeof operand === "number" ? BigInt(operand) : Array.from(operand, BigInt),
    );
    const result = exact(...big);
    if (result !== wrap(result)) return [];
    const after = operands.map((operand, at) =>
      typeof operand === "number" ? operand : operand.constructor.from(big[at], Number),
    );
    return [
      {
        name,
        which,
        operands,
        before: encodeCase(which, 0, operands),
        after: encodeCase(which, Number(result), after),
      },
    ];
  }),
);

const SOURCE = `export function run(memory: Uint8Array): void {
  const words = viewInt32(memory, 0, ${CASE_BYTES / 4});
  ${Object.keys(DEFINITIONS)
    .map((name, which) => {
      const operands = CASES.find((one) => one.name === name).operands.map((operand, at) => {
        const offset = 8 + at * SLOT_BYTES;
        return typeof operand === "number"
          ? `words[${offset / 4}]`
          : `${VIEWS[operand.constructor.name]}(memory, ${offset}, 64)`;
      });
      return `if (words[0] === ${which}) ${name === "multiplyRows" ? "" : "words[1] = "}${name}(${operands});`;
    })
    .join("\n")}
}`;

const mainOf = (read, write) => `int main(void) {
  static int32_t memory[${CASE_BYTES / 4}];
  while (${read}) {
    run(LIFTER_ARRAY(8, memory, sizeof memory));
    ${write};
  }
  return 0;
}`;
const INPUT = Buffer.concat(CASES.map(({ before }) => before));

function assertResults(outcomeOf) {
  CASES.forEach(({ name, operands, after }, at) => {
    const outcome = outcomeOf(at);
    if (!Buffer.from(after).equals(outcome)) assert.fail(`${name}(${operands.join("; ")}) gave ${toWords(outcome)[1]}`);
  });
}

const assertOutput = (bytes) => assertResults((at) => bytes.subarray(at * CASE_BYTES, (at + 1) * CASE_BYTES));

describe("the primitives agree with their definitions", () => {
  it("and each has one here", () => {
    const names = Object.keys(primitives).filter((name) => !/^(NO_|view|has)/.test(name));
    assert.deepEqual(Object.keys(DEFINITIONS).sort(), names.sort());
    for (const name of names) assert.ok(CASES.filter((one) => one.name === name).length > 200, name);
  });

  it("in TypeScript", () =>
    assertResults((at) => {
      const operands = CASES[at].operands.map((operand) => operand.slice?.() ?? operand);
      const result = primitives[CASES[at].name](...operands) ?? 0;
      assert.ok(Object.is(result, result | 0));
      return encodeCase(CASES[at].which, result, operands);
    }));

  it("in WebAssembly", () => {
    const { binary, layout } = writeWasm(programOf(SOURCE), ({ name }) => name === "run");
    const instance = new WasmInstance(new WebAssembly.Module(binary), layout, 2 * CASE_BYTES);
    const memory = instance.allocate(CASE_BYTES);
    assertResults((at) => {
      memory.set(CASES[at].before);
      instance.functions.run(memory);
      return memory;
    });
  });

  for (const checked of [false, true]) {
    it(checked ? "as checked twins" : "in portable C", function () {
      needPrograms(this, "gcc");
      const main = mainOf("fread(memory, sizeof memory, 1, stdin) == 1", "fwrite(memory, sizeof memory, 1, stdout)");
      const program = buildProgram(filesOf(SOURCE, `#include <stdio.h>\n${main}`, checked), [...STRICT, ...SANITIZED]);
      assertOutput(mustRun(program, [], { input: INPUT }));
    });
  }

  for (const [processor, level] of [
    ["cortex-m4", "-O2"],
    ["cortex-m4", "-O0"],
    ["cortex-m0", "-O2"],
    ["cortex-m0", "-O0"],
  ]) {
    it(`on an emulated ${processor} at ${level}`, async function () {
      needPrograms(this, "arm-none-eabi-gcc", "qemu-system-arm");
      const usesOwn = `#ifndef ${processor === "cortex-m4" ? "LIFTER_ARM_H" : "LIFTER_M0_H"}\n#error\n#endif`;
      const main = mainOf("read_input(memory, sizeof memory)", "write_output(memory, sizeof memory)");
      const files = new Map([...filesOf(SOURCE, `#include "emulator.h"\n${usesOwn}\n${main}`), ["measured.c", ""]]);
      const input = join(scratchFolder(), "cases");
      writeFileSync(input, INPUT);
      const output = await runBareMetal(processor, await buildBareMetal(processor, files, [level]), input, 100);
      assertOutput(new Uint8Array(output.buffer));
    });
  }
});
