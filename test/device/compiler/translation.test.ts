import assert from "node:assert/strict";
import fc from "fast-check";
import ts from "typescript";
import { writeWasm } from "../../../device/compiler/wasm-binary.js";
import { WasmInstance } from "../../../device/wasm/instance.js";
import * as primitives from "../../../shared/arithmetic/primitives.js";
import { buildProgram, mustRun, SANITIZED, STRICT, toWords } from "../../support/c.js";
import { needPrograms } from "../../support/needs.js";
import { cOf, filesOf, programOf } from "./compile.js";

const PRELUDE = `
const STEPS: Int16Array = new Int16Array([3, -1, 0x10, 1 << 3]);
const LOWEST: Int = -2147483648;
const SUM: Int = 2 + 0b11;
const NEGATIVE: Int = -4;
class Inner { count: Int = 0; long: boolean = false; }
class State { x: Int = 0; inner: Inner = new Inner(); other: Inner = new Inner(); cells: Int16Array = NO_INT16; }
function bump(state: State): Int { state.x = (5 * state.x + 3) & 63; return state.x; }
function poke(state: State, value: Int): Int { state.cells[value & 3] = bump(state); return state.cells[1]; }
function swap(state: State, memory: Uint8Array): Int { state.cells = viewInt16(memory, 8, 4); return 7; }
function pair(first: Int, second: Int): Int { return (first & 255) * 3 - (second & 255); }
function either(state: State, table: boolean): Int16Array { return table ? STEPS : state.cells; }
function exp(unused: Int, register: Int): Int { return register; }
`;

/** Function bodies over integers a and b, a State s and its memory m. */
const WRITTEN = [
  "return bump(s) - 2 * bump(s);",
  "return pair(bump(s), bump(s)) + pair(s.x, bump(s));",
  "s.x += bump(s); return s.x;",
  "s.cells[s.x & 3] = bump(s); s.cells[bump(s) & 3] = s.x; return 0;",
  "s.cells[bump(s) & 3] += 5; s.cells[bump(s) & 3]--; s.cells[1] ^= poke(s, 1); return 0;",
  "s.cells[0] = swap(s, m); s.cells[1] += 2; return s.cells[0];",
  "return s.cells[swap(s, m) & 3] + a;",
  "let n = 0; while (n < 9 && s.x < bump(s) + 20) n++; return n;",
  "let n = 0; for (let i = 0, j = 7; i < j; i++, j -= 1 + ((s.x + bump(s)) & 1)) n += j; return n;",
  "let n = 0; for (let i = 0; i < 9; i++) { if (i === (a & 7)) continue; if (i > (b & 15)) break; n += i; } return n;",
  "let n = a & 7; do { n--; if ((n & 1) === 0) continue; s.x++; } while (n > 0); return n;",
  "let n: Int; for (n = 0; ; ) { n++; if (n > a) break; } return n;",
  `let n = 0;
   for (let i = 0; i < 7; i++) {
     switch ((a + i) & 7) {
       case 0: case SUM: n += 1; break;
       default: n += 100; break;
       case 2: continue;
       case 3: { const twice = 2 * n; n = twice; break; }
       case 4: if (b > 0) return n;
     }
     n += 3;
   }
   return n;`,
  "if (a > 0) if (b > 0) return 1; else return 2; else if (b > 0) return 3; return 4;",
  "return (a << 3) + (a >> 1) + ((b >>> 28) << 1) + (-3 << (b & 7)) + (~a & 0xff);",
  "let n = a; n <<= 2; n >>= 1; n >>>= 20; n |= 1; n *= b; return - -n;",
  "return (a - NEGATIVE) * SUM - -NEGATIVE + (LOWEST >> 30) + (a - (b - 1));",
  "return (a & 3) === 1 !== !(b < 0) ? 1 : (a | 1) < b || (a > 2 && b > 2) ? 2 : 3;",
  "const chosen = a > b ? s.inner : s.other; chosen.count = 9; chosen.long = a > 0; return s.inner.long ? s.inner.count : -1;",
  "return either(s, a > 0)[b & 3] + (a > 0 ? STEPS : s.cells)[1];",
  "const SUM = a; const State = 2; { const a = 5; s.x = a; } return SUM + State + exp(0, b);",
  "m[9] = a & 255; m[8] |= 0x80; return viewInt16(m, 8, 1)[0] + m[9];",
];

const { integer: randomExpression } = fc.letrec((tie) => ({
  integer: fc.oneof(
    { maxDepth: 4, depthSize: "max", depthIdentifier: "tree" },
    fc.constantFrom("a", "b", "7", "-3", "NEGATIVE", "s.x", "bump(s)", "s.cells[1]", "bump(s)"),
    ...[
      ...[
        "(@ + @)",
        "(@ - @)",
        "(@ & @)",
        "(@ | @)",
        "(@ ^ @)",
        "((@ & 31) * @)",
        "(@ >> (@ & 3))",
        "((@ >>> 27) << 2)",
      ],
      ...["(@ + @ - @ ^ @ & @ | @)", "(- @)", "(~@)", "(@ << 1)", "pair(@, @)", "poke(s, @)", "s.cells[@ & 3]"],
      ...["(@ < @ ? @ : @)", "(@ > @ && @ !== @ || !(@ <= @) ? 1 : @)"],
    ].map((form) => {
      const holes = fc.tuple(...form.match(/@/g).map(() => tie("integer")));
      return holes.map((parts) => parts.reduce((text, part) => text.replace("@", part), form));
    }),
  ),
}));
const RANDOM = fc
  .sample(randomExpression, { seed: 1, numRuns: 400 })
  .filter((text) => text.length > 30 && text.length < 500)
  .slice(0, 80)
  .map((text) => `return ${text};`);

const INPUTS = [
  [0, 0],
  [5, -9],
  [-7, 3],
  [22, 41],
];

function sourceOf(bodies) {
  return `${PRELUDE}
${bodies.map((body, at) => `function case${at}(a: Int, b: Int, s: State, m: Uint8Array): Int { ${body} }`).join("\n")}
/** Leaves the result in the memory, beside the cells and the state. */
export function run(which: Int, a: Int, b: Int, s: State, m: Uint8Array): void {
  s.cells = viewInt16(m, 0, 4);
  s.x = a & 15;
  const words = viewInt32(m, 16, 2);
  ${bodies.map((_, at) => `if (which === ${at}) words[0] = case${at}(a, b, s, m);`).join("\n")}
  words[1] = s.x;
}`;
}

/** What each body leaves in memory for each input, given a way to run one. */
function outcomes(bodies, runOne) {
  return bodies.map((body, which) => [body, ...INPUTS.flatMap(([a, b], input) => [...runOne(which, a, b, input)])]);
}

function byJavaScript(bodies) {
  const script = ts.transpile(sourceOf(bodies).replace("export ", ""), { target: ts.ScriptTarget.ES2022 });
  const { run, State } = new Function(...Object.keys(primitives), `${script}; return { run, State };`)(
    ...Object.values(primitives),
  );
  return outcomes(bodies, (which, a, b) => {
    const memory = new Uint8Array(24);
    run(which, a, b, new State(), memory);
    return toWords(memory);
  });
}

function byC(bodies, compiler, flags, checked) {
  const main = `#include <stdio.h>
int main(void) {
  static const int32_t inputs[][2] = {${INPUTS.map((input) => `{${input}}`)}};
  for (int which = 0; which < ${bodies.length}; which++) {
    for (int at = 0; at < ${INPUTS.length}; at++) {
      State state = {0};
      int32_t memory[6] = {0};
      run(which, inputs[at][0], inputs[at][1], &state, LIFTER_ARRAY(8, (uint8_t *)memory, 24));
      fwrite(memory, 4, 6, stdout);
    }
  }
  return 0;
}`;
  const files = filesOf(sourceOf(bodies), main, checked);
  const words = toWords(mustRun(buildProgram(files, [...flags, "-fno-strict-aliasing"], compiler), []));
  return outcomes(bodies, (which, _a, _b, input) => words.subarray(6 * (which * INPUTS.length + input)).slice(0, 6));
}

function byWebAssembly(bodies) {
  const { binary, layout } = writeWasm(programOf(sourceOf(bodies)), ({ name }) => name === "run");
  const instance = new WasmInstance(new WebAssembly.Module(binary), layout, 1 << 16);
  return outcomes(bodies, (which, a, b) => {
    const memory = instance.allocate(24);
    instance.functions.run(which, a, b, instance.record("State"), memory);
    return toWords(memory);
  });
}

// Random code may compare a value with itself, but must draw no warning about precedence or order.
const ORDERLY = ["-std=c99", "-Werror=parentheses", "-Werror=sequence-point"];

for (const [kind, bodies, flags] of [
  ["each construct", WRITTEN, STRICT],
  ["random expressions with side effects", RANDOM, ORDERLY],
]) {
  describe(`compiled code computes what JavaScript does, for ${kind}`, () => {
    // gcc evaluates arguments from the right and clang from the left.
    for (const compiler of ["gcc", "clang"]) {
      it(`as C under ${compiler}`, function () {
        needPrograms(this, compiler);
        assert.ok(bodies.length > 20);
        const sanitizers = compiler === "gcc" ? SANITIZED : [];
        assert.deepEqual(byC(bodies, compiler, [...flags, ...sanitizers], false), byJavaScript(bodies));
      });
    }

    it("as checked C", function () {
      needPrograms(this, "gcc");
      assert.deepEqual(byC(bodies, "gcc", flags, true), byJavaScript(bodies));
    });

    it("as WebAssembly", () => assert.deepEqual(byWebAssembly(bodies), byJavaScript(bodies)));
  });
}

describe("the generated C", () => {
  it("keeps names, comments and Q formats, and makes const what is only read", () => {
    const c = cOf(`class Gain {
  /** Applied to every sample. */
  factor: Q15 = 0;
}

/** Scales a block. */
function amplify(gain: Gain, from: Int16Array, to: Int16Array, count: Int): void {
  // One pass is enough.
  for (let i = 0; i < count; i++) to[i] = mulQ15(from[i], gain.factor); // Rounds down. \\
}`);
    const expected = `typedef struct Gain {
  /** Applied to every sample. */
  Q15 factor;
} Gain;

/** Scales a block. */
static void amplify(Gain *gain, const int16_t *from, int16_t *to, Int count) {
  // One pass is enough.
  for (int32_t i = 0; i < count; i++) to[i] = (int16_t)mulQ15(from[i], gain->factor); // Rounds down. \\ .
}`;
    assert.ok(c.includes(expected), c);
  });
});

describe("hints to the C compiler", () => {
  it("marks each loop of a function that asks to be unrolled, and no other", () => {
    const loops = "(a: Int16Array): void { for (let i = 0; i < 2; i++) for (let j = 0; j < 2; j++) a[i + j] = 0; }";
    const [asked, other] = cOf(`/** @unroll */\nfunction asked${loops}\nfunction other${loops}`).split("void other");
    assert.equal(asked.match(/LIFTER_UNROLL\s+for/g).length, 2);
    assert.doesNotMatch(other, /LIFTER_UNROLL/);
  });
});
