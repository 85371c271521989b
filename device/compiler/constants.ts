import { refuse } from "./refusal.js";
import type { Element, Expression, Operator } from "./tree.js";

export const ELEMENT_RANGES: Record<Element, [number, number]> = {
  uint8: [0, 255],
  int16: [-32768, 32767],
  int32: [-2147483648, 2147483647],
};

const OPERATIONS: Partial<Record<Operator, (a: number, b: number) => number>> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "&": (a, b) => a & b,
  "|": (a, b) => a | b,
  "^": (a, b) => a ^ b,
  "<<": (a, b) => a * 2 ** b,
  ">>": (a, b) => a >> b,
  ">>>": (a, b) => a >>> b,
};

/** The value of an expression made of literals, constants and arithmetic, or undefined for any other. */
export function constantValue(expression: Expression): number | undefined {
  const value = evaluate(expression);
  if (value !== undefined && value !== (value | 0)) refuse(expression.place, `${value} is not a signed 32-bit integer`);
  return value === undefined ? undefined : value | 0;
}

export function requireConstant(expression: Expression): number {
  return constantValue(expression) ?? refuse(expression.place, "a constant expression is needed here");
}

function evaluate(expression: Expression): number | undefined {
  if (expression.kind === "literal") return expression.value;
  if (expression.kind === "constant") return expression.constant.value;
  if (expression.kind === "unary" && expression.operator !== "!") {
    const operand = constantValue(expression.operand);
    return operand === undefined ? undefined : expression.operator === "-" ? -operand : ~operand;
  }
  if (expression.kind !== "binary") return undefined;
  const [left, right] = [constantValue(expression.left), constantValue(expression.right)];
  return left === undefined || right === undefined ? undefined : OPERATIONS[expression.operator]?.(left, right);
}
