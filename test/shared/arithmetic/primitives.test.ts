// Every body of every primitive against one written in BigInt from its definition.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { writeWasm } from "../../../device/compiler/wasm-binary.js";
import { WasmInstance } from "../../../device/wasm/instance.js";
import * as primitives from "../../../shared/arithmetic/primitives.js";
import { buildBareMetal, runBareMetal } from "../../../sim/bare-metal.js";
import { seededRandom } from "../../../sim/sounds.js";
import { filesOf, programOf } from "../../device/compiler/compile.js";
import { buildProgram, mustRun, SANITIZED, STRICT, toWords } from "../../support/c.js";
import { scratchFolder } from "../../support/cli.js";
import { needProcessor, needPrograms } from "../../support/needs.js";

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
  scaleSums: [
    [
      vector(int32, Int32Array),
      vector(int32, Int32Array),
      fc.nat(9),
      fc.constantFrom(4, 8, 20),
      vector(int16, Int16Array),
      fc.constantFrom(-1, 0, 42),
      fc.constantFrom(0, 20),
      fc.oneof(
        fc.constantFrom(0, -1024, -32768),
        int16.filter((value) => value < 0),
      ),
      fc.oneof(fc.constantFrom(2047, 1023, 32767), fc.nat(32767)),
    ],
    (sums, factors, at, rows, values, addendsAt, outputAt, least, most) => {
      for (let row = 0n; row < rows; row++) {
        const addend = addendsAt < 0n ? 0n : values[addendsAt + row];
        const value = ((sums[row] * low(factors[at + row])) >> 28n) + (factors[at + row] >> 16n) + addend;
        values[outputAt + row] = value > most ? most : value < least ? least : value;
      }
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
const CASE_BYTES = 8 + 9 * SLOT_BYTES;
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
      return `if (words[0] === ${which}) ${/multiplyRows|scaleSums/.test(name) ? "" : "words[1] = "}${name}(${operands});`;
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

const OWN_HEADERS = {
  "cortex-m4": "LIFTER_ARM_H",
  "cortex-m0": "LIFTER_M0_H",
  "cortex-m55": "LIFTER_HELIUM_H",
  rv32imc: "LIFTER_RISCV_H",
};

async function runOn(processor, source, main, bytes, level = "-O2") {
  const files = new Map([...filesOf(source, `#include "emulator.h"\n${main}`), ["measured.c", ""]]);
  const input = join(scratchFolder(), "cases");
  writeFileSync(input, bytes);
  return runBareMetal(processor, await buildBareMetal(processor, files, [level]), input, 100);
}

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

  for (const [processor, header] of Object.entries(OWN_HEADERS)) {
    for (const level of ["-O2", "-O0"]) {
      it(`on an emulated ${processor} at ${level}`, async function () {
        needProcessor(this, processor);
        const main = mainOf("read_input(memory, sizeof memory)", "write_output(memory, sizeof memory)");
        const output = await runOn(processor, SOURCE, `#ifndef ${header}\n#error\n#endif\n${main}`, INPUT, level);
        assertOutput(new Uint8Array(output.buffer));
      });
    }

    it(`for matrices that fill the blocks of ${processor}'s kernel, and that leave rows and columns over`, async function () {
      needProcessor(this, processor);
      const random = seededRandom(3);
      const weights = Int32Array.from({ length: 4096 }, () => random() * 2 ** 32);
      const values = Int16Array.from({ length: 400 }, () => (random() < 0.3 ? 0 : random() * 2 ** 16));
      const shapes = [4, 16, 28, 144, 160, 176, 340].flatMap((columns) => [8, 16, 44].map((rows) => [columns, rows]));
      const main = `static int32_t weights[4096], values[200], sums[44], shape[2];
        int main(void) {
          read_input(weights, sizeof weights), read_input(values, sizeof values);
          while (read_input(shape, sizeof shape)) {
            multiplyRows(weights, 1, (const int16_t *)(const void *)values, 2, shape[0], shape[1], sums);
            write_output(sums, 4 * shape[1]);
          }
          return 0;
        }`;
      const input = Buffer.concat(
        [weights, values, Int32Array.from(shapes.flat())].map(({ buffer }) => Buffer.from(buffer)),
      );
      const expected = shapes.flatMap(([columns, rows]) => {
        const sums = new Int32Array(rows);
        primitives.multiplyRows(weights, 1, values, 2, columns, rows, sums);
        return [...sums];
      });
      assert.deepEqual([...(await runOn(processor, "export function run(): void {}", main, input))], expected);
    });
  }
});
