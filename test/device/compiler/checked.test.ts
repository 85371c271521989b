import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { buildProgram, SANITIZED, STRICT } from "../../support/c.js";
import { needPrograms } from "../../support/needs.js";
import { filesOf } from "./compile.js";

const MAX = 2 ** 31 - 1;

// A statement, the last n that it allows, the first that it does not, and the fault.
const CASES = [
  ["words[0] = n + 1;", MAX - 1, MAX, "overflow"],
  ["n++;", MAX - 1, MAX, "overflow"],
  ["words[0] = n - 2;", -MAX + 1, -MAX, "overflow"],
  ["words[0] = -n;", -MAX, -MAX - 1, "overflow"],
  ["n *= n;", 46340, 46341, "overflow"],
  ["words[0] = n << 16;", 32767, 32768, "overflow"],
  ["words[0] = n << 16;", -32768, -32769, "overflow"],
  ["words[0] = 0 << n;", 31, 32, "bad shift count"],
  ["words[0] = 1 >> n;", 0, -1, "bad shift count"],
  ["words[0] = 1 >>> n;", 1, 0, "bad shift count"],
  ["words[0] = wrapShiftLeft(1, n);", 31, 32, "bad shift count"],
  ["halves[0] = n;", 32767, 32768, "store does not fit"],
  ["halves[0] -= n;", 32768, 32769, "store does not fit"],
  ["bytes[0] = n;", 0, -1, "store does not fit"],
  ["words[0] = halves[n];", 7, 8, "index out of range"],
  ["bytes[n] = 1;", 0, -1, "index out of range"],
  ["words[0] = TABLE[n];", 2, 3, "index out of range"],
  ["words[0] = (n > 0 ? NO_INT16 : halves)[0];", 0, 1, "index out of range"],
  ["viewInt16(bytes, 4, 2)[n] = 1;", 1, 2, "index out of range"],
  ["viewInt32(bytes, 4, n)[0] = 1;", 3, 4, "view out of range"],
  ["viewInt32(bytes, n, 1)[0] = 1;", 4, 2, "misaligned"],
  ["words[0] = mulQ15(n, 65536);", 2 ** 30 - 1, 2 ** 30, "overflow"],
  ["words[0] = mul32x16(1, n);", 32767, 32768, "operand does not fit 16 bits"],
  ["words[0] = mulPair32x16(n, n, -2147450880);", -MAX, -MAX - 1, "overflow"],
  ["words[0] = divide(1, n);", 1, 0, "divisor is not positive"],
  ["words[0] = dot16(halves, n, halves, 0, 2);", 6, 8, "index out of range"],
  ["words[0] = dot16(halves, n, halves, 0, 2);", 2, 1, "misaligned"],
  ["halves[0] = n; halves[1] = n; words[0] = dot16(halves, 0, halves, 0, 2);", -32767, -32768, "overflow"],
  ["words[0] = scaledDistance(halves, halves, 0, bytes, 0, n);", 8, 12, "index out of range"],
  ["words[0] = scaledDistance(halves, halves, 0, bytes, n, 4);", 4, 2, "misaligned"],
  ["powerMoments(words, 0, n, words);", 2, 3, "index out of range"],
  ["words[0] = n; powerMoments(words, 0, 1, words);", 94906265, 94906266, "overflow"],
];

const SOURCE = `const TABLE: Uint8Array = new Uint8Array([1, 2, 3]);
function run(which: Int, n: Int, bytes: Uint8Array, halves: Int16Array, words: Int32Array): void {
${CASES.map(([code], which) => `if (which === ${which}) { ${code} }`).join("\n")}
}`;

const MAIN = `int main(int count, char **arguments) {
  static int32_t bytes[4], halves[4], words[4];
  run(atoi(arguments[1]), atoi(arguments[count - 1]), (checked_Span8){(uint8_t *)bytes, 16},
      (checked_Span16){(int16_t *)halves, 8}, (checked_Span32){words, 4});
  return 0;
}`;

describe("the checked build traps, naming the TypeScript line", () => {
  let program;

  before(function () {
    needPrograms(this, "gcc");
    program = buildProgram(filesOf(SOURCE, MAIN, true), [...STRICT, ...SANITIZED]);
  });

  CASES.forEach(([code, allowed, refused, fault], which) => {
    it(`${code} at ${refused} but not at ${allowed}`, () => {
      const run = (n) => spawnSync(program, [String(which), String(n)], { encoding: "utf8" });
      assert.equal(run(allowed).status, 0);
      const { status, stderr } = run(refused);
      assert.equal(status, 70);
      assert.ok(stderr.startsWith(`case.ts:${which + 3}: ${fault}`), stderr);
    });
  });
});
