// Turns the body of a TypeScript function into statements, or refuses it.
import ts from "typescript";
import { constantValue, ELEMENT_RANGES, requireConstant } from "./constants.js";
import { arithmeticOperator, isAssignment, isIncrement, readAs, readExpression } from "./read-expression.js";
import type { Scope } from "./scope.js";
import { commentsOf, nameOf, placeOf, refuseKind, refuseNode } from "./syntax.js";
import { BOOLEAN, INTEGER } from "./tree.js";
import type { Assignment, Clause, Expression, Simple, Statement, ValueType } from "./tree.js";

/** The statements of a block, or the one statement that stands in place of a block. */
export function readBody(node: ts.Statement, outer: Scope, result: ValueType): Statement[] {
  const scope = outer.inner();
  if (!ts.isBlock(node)) return readStatement(node, scope, result);
  const body = readCommented(node.statements, scope, result);
  const comments = { before: commentsOf(node.getLastToken()!).before, after: "" };
  return comments.before.length > 0 ? [...body, { kind: "remark", comments }] : body;
}

function readCommented(nodes: readonly ts.Statement[], scope: Scope, result: ValueType): Statement[] {
  return nodes.flatMap((node) => {
    const [first, ...others] = readStatement(node, scope, result);
    return [{ ...first, comments: commentsOf(node) }, ...others];
  });
}

function readStatement(node: ts.Statement, scope: Scope, result: ValueType): Statement[] {
  const body = (inner: ts.Statement): Statement[] => readBody(inner, scope, result);
  const test = (condition: ts.Expression): Expression => readAs(BOOLEAN, condition, scope);
  if (ts.isVariableStatement(node)) return readLocals(node.declarationList, scope);
  if (ts.isExpressionStatement(node)) return readEffects(node.expression, scope);
  if (ts.isBlock(node)) return [{ kind: "block", body: body(node) }];
  if (ts.isIfStatement(node)) {
    const [condition, whenTrue] = [test(node.expression), body(node.thenStatement)];
    return [{ kind: "if", condition, whenTrue, whenFalse: node.elseStatement ? body(node.elseStatement) : [] }];
  }
  if (ts.isWhileStatement(node)) {
    return [{ kind: "loop", start: [], condition: test(node.expression), advance: [], body: body(node.statement) }];
  }
  if (ts.isDoStatement(node)) return [{ kind: "do", body: body(node.statement), condition: test(node.expression) }];
  if (ts.isForStatement(node)) return [readFor(node, scope.inner(), result)];
  if (ts.isSwitchStatement(node)) return [readSwitch(node, scope, result)];
  if (ts.isReturnStatement(node)) {
    if (node.expression && result.kind === "void") refuseNode(node, "a void function returns no value");
    return [{ kind: "return", value: node.expression && readAs(result, node.expression, scope) }];
  }
  if (ts.isBreakStatement(node)) return [{ kind: "break" }];
  if (ts.isContinueStatement(node)) return [{ kind: "continue" }];
  return refuseKind(node, "in a function of the device subset");
}

function readLocals(list: ts.VariableDeclarationList, scope: Scope): Simple[] {
  const keyword = list.getFirstToken()!.getText();
  if (keyword !== "let" && keyword !== "const") refuseNode(list, `use let or const, not ${keyword}`);
  return list.declarations.map((node) => {
    const name = nameOf(node);
    const stated = node.type || !node.initializer ? scope.annotation(node) : undefined;
    let value: Expression;
    if (node.initializer)
      value = stated ? readAs(stated, node.initializer, scope) : readExpression(node.initializer, scope);
    else if (stated!.kind === "array") value = { kind: "unbound", type: stated!, place: placeOf(node) };
    else value = { kind: "literal", value: 0, type: stated!, place: placeOf(node) };
    const type = stated ?? value.type;
    if (type.kind === "void") refuseNode(node, `${name} is given no value`);
    if (type.kind === "record" && keyword === "let") refuseNode(node, "a record is aliased by a const, not a let");
    return { kind: "declare", slot: scope.declare({ name, type, fixed: keyword === "const" }), value };
  });
}

function readEffects(node: ts.Expression, scope: Scope): Simple[] {
  if (ts.isParenthesizedExpression(node)) return readEffects(node.expression, scope);
  if (ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.CommaToken) {
    return [...readEffects(node.left, scope), ...readEffects(node.right, scope)];
  }
  if (isIncrement(node)) {
    const operator = node.operator === ts.SyntaxKind.PlusPlusToken ? "+" : "-";
    const value: Expression = { kind: "literal", value: 1, type: INTEGER, place: placeOf(node) };
    return [{ kind: "assign", steps: [], target: readTarget(node.operand, scope), operator, value }];
  }
  if (isAssignment(node)) return [readAssignment(node, scope)];
  const value = readExpression(node, scope);
  if (value.kind !== "call") refuseNode(node, "a statement is an assignment, ++, -- or a call");
  return [{ kind: "evaluate", value }];
}

function readTarget(node: ts.Expression, scope: Scope): Assignment["target"] {
  const slot = ts.isIdentifier(node) ? scope.local(node.text) : undefined;
  const target: Expression = slot
    ? { kind: "variable", slot, type: slot.type, place: placeOf(node) }
    : readExpression(node, scope);
  if (target.type.kind === "record") refuseNode(node, "a record is never assigned: copy its fields");
  if (target.kind === "variable" || target.kind === "field" || target.kind === "element") return target;
  return refuseNode(node, "only a local, a field or an element can be assigned");
}

function readAssignment(node: ts.BinaryExpression, scope: Scope): Assignment {
  const target = readTarget(node.left, scope);
  const text = node.operatorToken.getText().slice(0, -1);
  const value = readAs(target.type, node.right, scope);
  if (text !== "") return { kind: "assign", steps: [], target, operator: arithmeticOperator(text, value), value };
  const known = constantValue(value);
  if (known !== undefined && target.kind === "element" && target.array.type.kind === "array") {
    const [lowest, highest] = ELEMENT_RANGES[target.array.type.element];
    if (known < lowest || known > highest) refuseNode(node, `${known} does not fit the array's elements`);
  }
  return { kind: "assign", steps: [], target, value };
}

function readFor(node: ts.ForStatement, scope: Scope, result: ValueType): Statement {
  const { initializer, incrementor } = node;
  let start: Simple[] = [];
  if (initializer) {
    start = ts.isVariableDeclarationList(initializer)
      ? readLocals(initializer, scope)
      : readEffects(initializer, scope);
  }
  if (start.some((first) => first.kind === "declare" && first.slot.type.kind !== "integer")) {
    refuseNode(node, "the head of a for declares only integers");
  }
  const condition = node.condition && readAs(BOOLEAN, node.condition, scope);
  const advance = incrementor ? readEffects(incrementor, scope) : [];
  return { kind: "loop", start, condition, advance, body: readBody(node.statement, scope, result) };
}

function readSwitch(node: ts.SwitchStatement, scope: Scope, result: ValueType): Statement {
  const value = readAs(INTEGER, node.expression, scope);
  const clauses: Clause[] = [];
  const seen = new Set<number>();
  for (const clause of node.caseBlock.clauses) {
    const label = ts.isCaseClause(clause) ? readAs(INTEGER, clause.expression, scope) : "default";
    if (label !== "default") {
      if (seen.has(requireConstant(label))) refuseNode(clause, "this case repeats an earlier one");
      seen.add(requireConstant(label));
    }
    if (clause.statements.some(ts.isVariableStatement)) refuseNode(clause, "a case that declares locals needs braces");
    const body = readCommented(clause.statements, scope, result);
    const previous = clauses.at(-1);
    if (previous?.body.length === 0) {
      previous.labels.push(label);
      previous.body = body;
      continue;
    }
    if (previous && !leaves(previous.body)) refuseNode(clause, "the case above falls through: end it with break");
    clauses.push({ labels: [label], body, comments: commentsOf(clause) });
  }
  return { kind: "switch", value, clauses };
}

function leaves(body: Statement[]): boolean {
  const last = body.filter(({ kind }) => kind !== "remark").at(-1);
  if (last?.kind === "block") return leaves(last.body);
  if (last?.kind === "if") return leaves(last.whenTrue) && leaves(last.whenFalse);
  return last?.kind === "break" || last?.kind === "continue" || last?.kind === "return";
}
