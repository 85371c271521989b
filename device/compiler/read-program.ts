// Reads the top level of the core's files. Names are unique across them, so no import needs following.
import ts from "typescript";
import { FOLDS, UNITS_FILE } from "../folding.js";
import { constantValue, ELEMENT_RANGES, requireConstant } from "./constants.js";
import { pinEvaluationOrder } from "./evaluation-order.js";
import { markWrittenArrays } from "./mutability.js";
import { isAssignment, isIncrement, readAs, readExpression } from "./read-expression.js";
import { readBody } from "./read-statement.js";
import { refuse, refuseTogether } from "./refusal.js";
import { ARRAY_ELEMENTS, describeType, Scope } from "./scope.js";
import { commentsOf, nameOf, placeOf, refuseKind, refuseNode } from "./syntax.js";
import { INTEGER, type Declaration, type Program, type Routine, type Structure } from "./tree.js";

/** The one file whose function bodies are not translated. */
export const PRIMITIVES_FILE: string = "shared/arithmetic/primitives.ts";

type TopLevel = ts.TypeAliasDeclaration | ts.ClassDeclaration | ts.FunctionDeclaration | ts.VariableDeclaration;
type Common = Pick<Declaration, "name" | "place" | "comments" | "uses">;

/**
 * @param files source text by path
 * @throws SubsetError for anything outside the device subset
 */
export function readProgram(files: Map<string, string>): Program {
  const sources = [...files]
    .filter(([file]) => file !== UNITS_FILE)
    .map(([file, text]) => ts.createSourceFile(file, text, ts.ScriptTarget.ES2022, true));
  const nodes = new Map<string, TopLevel>();
  refuseTogether(sources, refuseBrokenSyntax);
  refuseTogether(
    sources.flatMap((source) => [...source.statements]),
    (statement) => {
      for (const node of topLevelOf(statement)) {
        const earlier = FOLDS.has(nameOf(node)) ? UNITS_FILE : nodes.get(nameOf(node))?.getSourceFile().fileName;
        if (earlier) refuseNode(node, `${nameOf(node)} is also declared in ${earlier}, and names must be unique`);
        nodes.set(nameOf(node), node);
      }
    },
  );

  const found = new Map<string, Declaration>();
  const reading = new Set<string>();
  const find = (name: string): Declaration | undefined => {
    const node = nodes.get(name);
    if (!node || found.has(name)) return found.get(name);
    if (reading.has(name)) refuseNode(node, `${name} is defined in terms of itself`);
    reading.add(name);
    try {
      const comments = commentsOf(ts.isVariableDeclaration(node) ? node.parent.parent : node);
      const common = { name, place: placeOf(node), comments, uses: new Set<Declaration>() };
      found.set(name, readDeclaration(node, common, new Scope(find, common.uses)));
    } finally {
      reading.delete(name);
    }
    return found.get(name);
  };
  refuseTogether(nodes, ([name, node]) => {
    const routine = find(name)!;
    if (routine.kind !== "function" || routine.primitive) return;
    const scope = new Scope(find, routine.uses);
    routine.parameters.forEach((parameter) => scope.declare(parameter));
    routine.body = readBody((node as ts.FunctionDeclaration).body!, scope, routine.result.type);
  });

  const declarations = inDependencyOrder([...nodes.keys()].map((name) => found.get(name)!));
  const program = { declarations, headers: new Map(sources.map((source) => [source.fileName, headerOf(source)])) };
  markWrittenArrays(program);
  pinEvaluationOrder(program);
  return program;
}

/** The parser mends what it cannot read, which would let a typing slip through as other code. */
function refuseBrokenSyntax(source: ts.SourceFile): void {
  const [fault] = (source as ts.SourceFile & { parseDiagnostics: ts.DiagnosticWithLocation[] }).parseDiagnostics;
  if (!fault) return;
  const line = source.getLineAndCharacterOfPosition(fault.start).line + 1;
  refuse({ file: source.fileName, line }, ts.flattenDiagnosticMessageText(fault.messageText, " "));
}

function headerOf(source: ts.SourceFile): string[] {
  const first = source.statements.at(0);
  return first && ts.isImportDeclaration(first) ? commentsOf(first).before : [];
}

function topLevelOf(node: ts.Statement): TopLevel[] {
  // Names are unique across the core, so passing one on declares nothing.
  const passed = ts.isExportDeclaration(node) ? node.exportClause : undefined;
  if (passed && ts.isNamedExports(passed) && !passed.elements.some((element) => element.propertyName)) return [];
  if (ts.isImportDeclaration(node)) {
    const { name, namedBindings } = node.importClause ?? {};
    const plain =
      namedBindings && ts.isNamedImports(namedBindings) && !namedBindings.elements.some((e) => e.propertyName);
    if (name || !plain) refuseNode(node, "an import lists names and does not rename them");
    return [];
  }
  // The only variables there are the unbound arrays, which every back end knows.
  if (node.getSourceFile().fileName === PRIMITIVES_FILE && ts.isVariableStatement(node)) return [];
  if (ts.isVariableStatement(node)) {
    if (!(node.declarationList.flags & ts.NodeFlags.Const)) refuseNode(node, "there are no mutable globals");
    return [...node.declarationList.declarations];
  }
  if (ts.isTypeAliasDeclaration(node) || ts.isClassDeclaration(node) || ts.isFunctionDeclaration(node)) return [node];
  return refuseKind(node, "at the top level of the device subset");
}

function readDeclaration(node: TopLevel, common: Common, scope: Scope): Declaration {
  if (ts.isTypeAliasDeclaration(node)) return { ...common, kind: "alias", type: scope.annotation(node) };
  if (ts.isClassDeclaration(node)) return readRecord(node, common, scope);
  if (ts.isFunctionDeclaration(node)) return readSignature(node, common, scope);
  const initializer = node.initializer ?? refuseNode(node, "a constant needs a value");
  if (!ts.isNewExpression(initializer)) {
    const expression = readExpression(initializer, scope);
    return { ...common, kind: "constant", expression, value: requireConstant(expression) };
  }
  const element = ARRAY_ELEMENTS.get(initializer.expression.getText());
  const list = initializer.arguments?.[0];
  if (!element || !list || !ts.isArrayLiteralExpression(list) || list.elements.length === 0) {
    refuseNode(node, "a table is a Uint8Array, Int16Array or Int32Array made from a list of constants");
  }
  const [lowest, highest] = ELEMENT_RANGES[element];
  const values = list.elements.map((entry) => {
    const value = requireConstant(readAs(INTEGER, entry, scope));
    return value >= lowest && value <= highest
      ? value
      : refuseNode(entry, `${value} does not fit the table's elements`);
  });
  return { ...common, kind: "table", element, values };
}

function readRecord(node: ts.ClassDeclaration, common: Common, scope: Scope): Structure {
  if (node.heritageClauses || node.members.length === 0) refuseNode(node, "a record has fields and no base class");
  const fields = node.members.map((member) => {
    if (!ts.isPropertyDeclaration(member) || ts.getCombinedModifierFlags(member) & ts.ModifierFlags.Static) {
      refuseNode(member, "a record has only initialised fields: no methods, constructor or statics");
    }
    const type = scope.annotation(member);
    const start = member.initializer ?? refuseNode(member, "a field needs its initial value");
    const value = type.kind === "record" ? undefined : readAs(type, start, scope);
    const zero = value
      ? value.kind === "unbound" || constantValue(value) === 0
      : start.getText() === `new ${describeType(type)}()`;
    if (!zero) refuseNode(member, "a field starts as 0, false, NO_BYTES, NO_INT16, NO_INT32 or a new record");
    return { name: nameOf(member), type, comments: commentsOf(member) };
  });
  return { ...common, kind: "record", fields };
}

function readSignature(node: ts.FunctionDeclaration, common: Common, scope: Scope): Routine {
  const flags = ts.getCombinedModifierFlags(node);
  if (!node.body || node.asteriskToken || node.typeParameters || flags & ts.ModifierFlags.Async) {
    refuseNode(node, "a function has a body and is not generic, async or a generator");
  }
  const primitive = common.place.file === PRIMITIVES_FILE;
  const parameters = node.parameters.map((parameter) => {
    if (parameter.initializer || parameter.questionToken || parameter.dotDotDotToken) {
      refuseNode(parameter, "there are no default, optional or rest parameters");
    }
    const name = nameOf(parameter);
    return { name, type: scope.annotation(parameter), written: primitive && storesTo(node, name) };
  });
  const result = { name: common.name, type: scope.annotation(node) };
  if (result.type.kind === "record") refuseNode(node, "a record is never returned: pass one in to be filled");
  const exported = (flags & ts.ModifierFlags.Export) !== 0;
  const comment = common.comments.before.join("\n");
  const hints = {
    inlining: /@((?:no)?inline)\b/.exec(comment)?.[1] as Routine["inlining"],
    unrolled: /@unroll\b/.test(comment),
  };
  return { ...common, kind: "function", primitive, exported, ...hints, parameters, result, temporaries: [], body: [] };
}

function storesTo(node: ts.Node, array: string): boolean {
  const target = isAssignment(node) ? node.left : isIncrement(node) ? node.operand : undefined;
  if (target && ts.isElementAccessExpression(target) && target.expression.getText() === array) return true;
  return ts.forEachChild(node, (child) => storesTo(child, array)) ?? false;
}

/** Keeps each file's declarations together as far as their dependencies allow. */
function inDependencyOrder(declarations: Declaration[]): Declaration[] {
  const ordered = new Set<Declaration>();
  const add = (declaration: Declaration, callers: Declaration[]): void => {
    if (callers.includes(declaration)) {
      const cycle = [...callers.slice(callers.indexOf(declaration)), declaration].map(({ name }) => name);
      refuse(declaration.place, `there is no recursion, but ${cycle.join(" calls ")}`);
    }
    if (ordered.has(declaration)) return;
    declaration.uses.forEach((used) => add(used, [...callers, declaration]));
    ordered.add(declaration);
  };
  const started = new Set<string>();
  const addFile = (file: string): void => {
    if (started.has(file)) return;
    started.add(file);
    const own = declarations.filter(({ place }) => place.file === file);
    own.forEach(({ uses }) => uses.forEach(({ place }) => addFile(place.file)));
    own.forEach((declaration) => add(declaration, []));
  };
  declarations.forEach(({ place }) => addFile(place.file));
  return [...ordered];
}
