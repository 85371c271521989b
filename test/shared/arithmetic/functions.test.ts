import assert from "node:assert/strict";
import { crc32 as zlibCrc32 } from "node:zlib";
import fc from "fast-check";
import { crc32 } from "../../../shared/arithmetic/crc32.js";
import { ratioQ15, roundShift } from "../../../shared/arithmetic/integers.js";
import { expQ15, logAdd, logBlend, logQ15, logSubtract } from "../../../shared/arithmetic/logarithms.js";
import { assertClose } from "../../support/core.js";

const holds = (...args) => fc.assert(fc.property(...args), { seed: 1, numRuns: 2000 });
const logPower = fc.integer({ min: -20 * 512, max: 40 * 512 });
const power = (value) => Math.exp(value / 512);

describe("the core's functions, against float64", () => {
  it("takes the log of any positive integer to 2e-4", () => {
    holds(fc.integer({ min: 1, max: 2 ** 31 - 1 }), (value) =>
      assertClose(logQ15(value) / 32768, Math.log(value), 2e-4),
    );
  });

  it("exponentiates its whole domain to 3e-4, and saturates beyond", () => {
    for (let x = -14 * 512; x <= 10 * 512; x++) assertClose(expQ15(x), 32768 * power(x), 1 + 3e-4 * 32768 * power(x));
    assert.equal(expQ15(30000), expQ15(10 * 512));
  });

  it("adds, subtracts and averages powers in the log domain", () => {
    holds(logPower, logPower, (a, b) => assertClose(logAdd(a, b), 512 * Math.log(power(a) + power(b)), 1));
    holds(logPower, fc.integer({ min: 50, max: 9000 }), (a, gap) =>
      assertClose(logSubtract(a, a - gap), 512 * Math.log(power(a) - power(a - gap)), 2),
    );
    holds(logPower, logPower, fc.integer({ min: 328, max: 32440 }), (mean, sample, weight) =>
      assertClose(
        logBlend(mean, sample, weight),
        512 * Math.log((1 - weight / 32768) * power(mean) + (weight / 32768) * power(sample)),
        3,
      ),
    );
  });

  it("rounds shifts to the nearest, halves upwards", () => {
    holds(
      fc.integer({ min: -(2 ** 31), max: 2 ** 31 - 2 }),
      fc.integer({ min: 1, max: 30 }),
      (value, count) => roundShift(value, count) === Math.floor(value / 2 ** count + 0.5),
    );
  });

  it("divides to Q15 whatever the sizes", () => {
    holds(fc.integer({ min: 1, max: 2 ** 30 }), fc.double({ min: -1.99, max: 1.99, noNaN: true }), (b, ratio) => {
      const a = Math.trunc(b * ratio);
      assertClose(ratioQ15(a, b), (32768 * a) / b, 6);
    });
  });

  it("computes zlib's CRC-32", () => {
    holds(fc.uint8Array(), (bytes) => crc32(bytes, 0, bytes.length) >>> 0 === zlibCrc32(bytes));
  });
});
