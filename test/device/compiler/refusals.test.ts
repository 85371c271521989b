import assert from "node:assert/strict";
import { SubsetError } from "../../../device/compiler/refusal.js";
import { programOf } from "./compile.js";

const PRELUDE = "class Box { x: Int = 0; } const TABLE: Int16Array = new Int16Array([1]); function none(): void {}";

const AT_TOP_LEVEL = [
  ["let total = 0;", /no mutable globals/],
  ["enum Colour { Red }", /enum declaration is not allowed/],
  ["interface Shape { x: Int }", /interface declaration is not allowed/],
  ["none();", /expression statement is not allowed at the top level/],
  ['import { a as b } from "./x.js";', /does not rename/],
  ['import * as all from "./x.js";', /lists names/],
  ["function divide(): void {}", /also declared in shared\/arithmetic\/primitives.ts/],
  ["type Name = string;", /type string is not/],
  ["type Loop = Loop;", /in terms of itself/],
  ["const BIG = 1 << 31;", /2147483648 is not a signed 32-bit integer/],
  ["const MASK = 0xffffffff;", /4294967295 is not a signed/],
  ["const LATE = leadingZeros(1);", /constant expression is needed/],
  ["const BUFFER = new Int16Array(8);", /list of constants/],
  ["const FLOATS = new Float32Array([1]);", /a table is/],
  ["const WIDE = new Uint8Array([256]);", /256 does not fit/],
  ["class Sub extends Box { y: Int = 0; }", /no base class/],
  ["class Empty {}", /has fields/],
  ["class Lively { f(): void {} }", /no methods/],
  ["class Shared { static x: Int = 0; }", /statics/],
  ["class Bare { x: Int; }", /needs its initial value/],
  ["class One { x: Int = 1; }", /starts as 0/],
  ["class Untyped { x = 0; }", /annotation is needed/],
  ["class Nest { inner: Nest = new Nest(); }", /in terms of itself/],
  ["function f(x): void {}", /annotation is needed/],
  ["function f(x: Int) {}", /annotation is needed/],
  ["function f(x: Int = 0): void {}", /no default, optional or rest/],
  ["function f(x: Box[]): void {}", /type Box\[\] is not/],
  ["function f<T>(): void {}", /not generic/],
  ["async function f(): void {}", /async/],
  ["function f(box: Box): Box { return box; }", /never returned/],
  ["function f(): void { g(); } function g(): void { f(); }", /no recursion, but f calls g calls f/],
  ["function f(): void { g(TABLE); } function g(a: Int16Array): void { const b = a; b[0] = 1; }", /TABLE is constant/],
  ["function $f(): void {}", /ASCII letters/],
  ["function f(: void {}", /expected/],
];

const IN_A_FUNCTION = [
  ["n = 0.5;", /0.5 is not a signed 32-bit integer/],
  ['const text = "a";', /string literal is not allowed/],
  ["n = n / 2;", /no \/ operator/],
  ["n %= 2;", /no % operator/],
  ["n = n ** 2;", /\*\* operator is not allowed/],
  ["n = n >>> 0;", /count of >>> must be 1 to 31/],
  ["n <<= 32;", /count of << must be 0 to 31/],
  ["n = +n;", /unary \+/],
  ["if (n) return;", /expected boolean but found integer/],
  ["n = n || 1;", /expected boolean/],
  ["n = n + (n > 0);", /expected integer but found boolean/],
  ["if (n == 1) return;", /== operator is not allowed/],
  ["if (a === NO_INT16) return;", /only integers and booleans can be compared/],
  ["n = a.length;", /Int16Array has no .length/],
  ["a.fill(0);", /a.fill is not a top-level function/],
  ["n = Math.abs(n);", /Math.abs is not a top-level function/],
  ["n = box?.x;", /not allowed/],
  ["n = n[0];", /only an array/],
  ["n = a[n++];", /statements, not values/],
  ["a[0] = n = 1;", /statements, not values/],
  ["a[0] = 40000;", /40000 does not fit/],
  ["n + 1;", /a statement is/],
  ["n = n as Int;", /as expression is not allowed/],
  ["const f = () => 1;", /arrow function is not allowed/],
  ["const f = none;", /none is a function, not a value/],
  ["const v = none();", /given no value/],
  ["none(1);", /takes 0 arguments/],
  ["n = Infinity;", /not declared in the core/],
  ["function inner(): void {}", /function declaration is not allowed in a function/],
  ["const other = new Box();", /nothing is allocated/],
  ["let other = box;", /aliased by a const/],
  ["box = box;", /never assigned/],
  ["TABLE = a;", /only a local, a field or an element/],
  ["const { x } = box;", /no destructuring/],
  ["var v = 0;", /not var/],
  ["throw n;", /throw statement is not allowed/],
  ["try {} finally {}", /try statement is not allowed/],
  ["for (const v of a) n = v;", /for of statement is not allowed/],
  ["for (let b = a; ; ) break;", /declares only integers/],
  ["outer: while (true) break outer;", /labeled statement is not allowed/],
  ["switch (n) { case 0: n = 1; case 1: break; }", /falls through/],
  ["switch (n) { case n: break; }", /constant expression/],
  ["switch (n) { case 1: break; case 1: break; }", /repeats/],
  ["switch (n) { case 1: const v = 1; break; }", /needs braces/],
  ["return 1;", /returns no value/],
];

function assertRefused(source, line, reason) {
  assert.throws(
    () => programOf(source),
    (error) => {
      assert.ok(error instanceof SubsetError, error);
      assert.match(error.message, new RegExp(`^case\\.ts:${line}: `));
      assert.match(error.message, reason);
      return true;
    },
  );
}

describe("the compiler refuses, with file, line and reason", () => {
  const inFunction = (code) => `${PRELUDE}\nfunction f(n: Int, a: Int16Array, box: Box): void {\n${code}\n}`;

  it("nothing in the surroundings of these cases", () => assert.doesNotThrow(() => programOf(inFunction("n = 1;"))));
  for (const [code, reason] of AT_TOP_LEVEL) it(code, () => assertRefused(`${PRELUDE}\n${code}`, 2, reason));
  for (const [code, reason] of IN_A_FUNCTION) it(code, () => assertRefused(inFunction(code), 3, reason));

  it("each faulty function in one run", () => {
    const source = "function f(n: Int): Int { return n / 2; }\nfunction g(n: Int): Int { return n % 2; }";
    assertRefused(source, 1, /no \/ operator.*\ncase.ts:2: there is no % operator/);
  });
});
