// JavaScript evaluates operands from left to right, and C in any order. Wherever that could show, because one
// operand writes what another touches, the earlier one is first saved in a temporary.
import { isWritable } from "./mutability.js";
import { allExpressions, allStatements, expressionsOf, operandsOf, routinesOf, storedValue } from "./tree.js";
import type { Assignment, Expression, Program, Routine, Slot, Step } from "./tree.js";

/** A field of any record of its class, or the elements of all arrays, which may overlap. */
type Location = Slot | "elements";

interface Effects {
  reads: Set<Location>;
  writes: Set<Location>;
}

export function pinEvaluationOrder(program: Program): void {
  const known = new Map<Routine, Effects>();
  for (const routine of routinesOf(program)) {
    known.set(routine, effectsOfRoutine(routine, known));
    const pinner = new Pinner(routine, known);
    for (const statement of allStatements(routine.body)) {
      if (statement.kind === "assign") pinner.pinAssignment(statement);
      else if ("value" in statement) statement.value &&= pinner.pin(statement.value);
      else if ("condition" in statement) statement.condition &&= pinner.pin(statement.condition);
    }
  }
}

function effectsOf(expressions: Expression[], known: Map<Routine, Effects>): Effects {
  const effects: Effects = { reads: new Set(), writes: new Set() };
  for (const expression of expressions.flatMap(allExpressions)) {
    if (expression.kind === "field") effects.reads.add(expression.slot);
    if (expression.kind === "element" && expression.array.kind !== "table") effects.reads.add("elements");
    if (expression.kind === "call") {
      known.get(expression.callee)!.reads.forEach((location) => effects.reads.add(location));
      known.get(expression.callee)!.writes.forEach((location) => effects.writes.add(location));
    }
  }
  return effects;
}

function effectsOfRoutine(routine: Routine, known: Map<Routine, Effects>): Effects {
  const statements = allStatements(routine.body);
  const effects = effectsOf(statements.flatMap(expressionsOf), known);
  for (const statement of statements) {
    if (statement.kind !== "assign" || statement.target.kind === "variable") continue;
    effects.writes.add(statement.target.kind === "field" ? statement.target.slot : "elements");
  }
  if (routine.primitive && routine.result.type.kind !== "array") {
    if (routine.parameters.some(({ type }) => type.kind === "array")) effects.reads.add("elements");
    if (routine.parameters.some(({ written }) => written)) effects.writes.add("elements");
  }
  return effects;
}

class Pinner {
  constructor(
    private readonly routine: Routine,
    private readonly known: Map<Routine, Effects>,
  ) {}

  pin(expression: Expression): Expression {
    const shortCircuit = expression.kind === "binary" && ["&&", "||"].includes(expression.operator);
    const steps: Step[] = [];
    let operands = operandsOf(expression).map((operand) => this.pin(operand));
    if (!shortCircuit && expression.kind !== "conditional") operands = this.inOrder(operands, steps);
    const result = withOperands(expression, operands);
    return steps.length === 0 ? result : { kind: "sequence", steps, result, type: result.type, place: result.place };
  }

  pinAssignment(assignment: Assignment): void {
    const { steps, target } = assignment;
    const value = this.pin(assignment.value);
    const parts = operandsOf(target).map((part) => this.pin(part));
    // A back end may evaluate the target of `op=` twice, so that target must have no effect of its own.
    const twice = assignment.operator !== undefined && parts.some((part) => this.writes(part));
    const pinned = twice ? parts.map((part) => this.save(part, steps)) : this.inOrder([...parts, value], steps);
    assignment.target = withOperands(target, pinned) as Assignment["target"];
    if (assignment.operator && this.clash(assignment.target, value)) {
      assignment.value = this.pin(storedValue(assignment));
      assignment.operator = undefined;
    } else {
      assignment.value = value;
    }
  }

  private inOrder(operands: Expression[], steps: Step[]): Expression[] {
    return operands.map((operand, at) =>
      operands.slice(at + 1).some((later) => this.clash(operand, later)) ? this.save(operand, steps) : operand,
    );
  }

  private writes(expression: Expression): boolean {
    if (expression.kind === "call" && this.known.get(expression.callee)!.writes.size > 0) return true;
    return operandsOf(expression).some((operand) => this.writes(operand));
  }

  private clash(first: Expression, second: Expression): boolean {
    if (!this.writes(first) && !this.writes(second)) return false;
    const [a, b] = [effectsOf([first], this.known), effectsOf([second], this.known)];
    const disturbs = (writer: Effects, other: Effects): boolean =>
      [...writer.writes].some((location) => other.reads.has(location) || other.writes.has(location));
    return disturbs(a, b) || disturbs(b, a);
  }

  private save(value: Expression, steps: Step[]): Expression {
    const { type, place } = value;
    const name = `earlier${this.routine.temporaries.length + 1}_`;
    const slot: Slot = { name, type, written: type.kind === "array" && isWritable(value) };
    this.routine.temporaries.push(slot);
    steps.push({ slot, value });
    return { kind: "variable", slot, type, place };
  }
}

function withOperands(expression: Expression, operands: Expression[]): Expression {
  const [first, second, third] = operands;
  switch (expression.kind) {
    case "field":
      return { ...expression, record: first };
    case "element":
      return { ...expression, array: first, index: second };
    case "unary":
      return { ...expression, operand: first };
    case "binary":
      return { ...expression, left: first, right: second };
    case "conditional":
      return { ...expression, condition: first, whenTrue: second, whenFalse: third };
    case "call":
      return { ...expression, operands };
    default:
      return expression;
  }
}
