// Finds which arrays are ever stored to. The others become pointers to const, which is what lets tables and the
// model stay in flash.
import { refuse } from "./refusal.js";
import { allExpressions, allStatements, expressionsOf, routinesOf } from "./tree.js";
import type { Expression, Program, Slot } from "./tree.js";

export function markWrittenArrays(program: Program): void {
  const sources = new Map<Slot, Expression[]>();
  const stored: Expression[] = [];
  const flow = (into: Slot, value: Expression): void => {
    if (into.type.kind === "array") sources.set(into, [...(sources.get(into) ?? []), value]);
  };
  for (const routine of routinesOf(program)) {
    for (const statement of allStatements(routine.body)) {
      if (statement.kind === "declare") flow(statement.slot, statement.value);
      if (statement.kind === "return" && statement.value) flow(routine.result, statement.value);
      if (statement.kind === "assign") {
        if (statement.target.kind === "element") stored.push(statement.target.array);
        else flow(statement.target.slot, statement.value);
      }
      for (const call of expressionsOf(statement).flatMap(allExpressions)) {
        if (call.kind !== "call") continue;
        call.callee.parameters.forEach((parameter, at) => {
          if (parameter.written) stored.push(call.operands[at]);
          else flow(parameter, call.operands[at]);
        });
      }
    }
  }
  for (const origin of stored.flatMap(originsOf)) mark(origin, sources);
}

function mark(origin: Expression, sources: Map<Slot, Expression[]>): void {
  if (origin.kind === "table") refuse(origin.place, `the table ${origin.table.name} is constant, but may be stored to`);
  const slot = slotOf(origin);
  if (!slot || slot.written) return;
  slot.written = true;
  for (const source of (sources.get(slot) ?? []).flatMap(originsOf)) mark(source, sources);
}

/** The expressions whose memory an array may share. A primitive that returns an array gives a view of its first. */
function originsOf(array: Expression): Expression[] {
  if (array.kind === "conditional") return [array.whenTrue, array.whenFalse].flatMap(originsOf);
  if (array.kind === "sequence") return originsOf(array.result);
  if (array.kind === "call" && array.callee.primitive) return originsOf(array.operands[0]);
  return [array];
}

function slotOf(origin: Expression): Slot | undefined {
  return origin.kind === "call" ? origin.callee.result : "slot" in origin ? origin.slot : undefined;
}

/** Whether C may see this array through a pointer that is not to const. */
export function isWritable(array: Expression): boolean {
  return originsOf(array).every((origin) => origin.kind === "unbound" || slotOf(origin)?.written === true);
}
