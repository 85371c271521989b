// The core as the compiler holds it: names resolved, every expression typed, nothing outside the subset left.

export type Element = "uint8" | "int16" | "int32";
export const ELEMENT_BITS: Record<Element, number> = { uint8: 8, int16: 16, int32: 32 };

export type ValueType =
  | { kind: "integer"; alias?: string }
  | { kind: "boolean" }
  | { kind: "void" }
  | { kind: "array"; element: Element }
  | { kind: "record"; name: string };

export const INTEGER: ValueType = { kind: "integer" };
export const BOOLEAN: ValueType = { kind: "boolean" };

export interface Place {
  file: string;
  line: number;
}

/** What surrounds a declaration or statement in the source. An empty string in `before` is a blank line. */
export interface Comments {
  before: string[];
  after: string;
}

/** Something that holds a value: a local, a parameter, a field or a function's result. */
export interface Slot {
  name: string;
  type: ValueType;
  /** A `const` local. */
  fixed?: boolean;
  /** For an array: its elements are stored to, here or wherever it is passed on. */
  written?: boolean;
  /** For a local or parameter: its value is used. */
  read?: boolean;
}

export type Arithmetic = "+" | "-" | "*" | "&" | "|" | "^" | "<<" | ">>" | ">>>";
export type Comparison = "<" | "<=" | ">" | ">=" | "==" | "!=";
export type Operator = Arithmetic | Comparison | "&&" | "||";

export type Expression = { type: ValueType; place: Place } & (
  | { kind: "literal"; value: number; hexadecimal?: boolean; /** The call that it was folded from. */ meaning?: string }
  | { kind: "constant"; constant: Constant }
  | { kind: "table"; table: Table }
  | { kind: "unbound" }
  | { kind: "variable"; slot: Slot }
  | { kind: "field"; record: Expression; slot: Slot }
  | { kind: "element"; array: Expression; index: Expression }
  | { kind: "unary"; operator: "-" | "~" | "!"; operand: Expression }
  | { kind: "binary"; operator: Operator; left: Expression; right: Expression }
  | { kind: "conditional"; condition: Expression; whenTrue: Expression; whenFalse: Expression }
  | { kind: "call"; callee: Routine; operands: Expression[] }
  | { kind: "sequence"; steps: Step[]; result: Expression }
);
export type ExpressionOf<Kind> = Extract<Expression, { kind: Kind }>;

/** An operand saved in a temporary, to pin down the order of evaluation. */
export interface Step {
  slot: Slot;
  value: Expression;
}

export interface Assignment {
  kind: "assign";
  steps: Step[];
  target: ExpressionOf<"variable" | "field" | "element">;
  operator?: Arithmetic;
  value: Expression;
}

/** The statements that also fit in the head of a `for`. */
export type Simple =
  Assignment | { kind: "declare"; slot: Slot; value: Expression } | { kind: "evaluate"; value: Expression };

export interface Clause {
  labels: (Expression | "default")[];
  body: Statement[];
  comments: Comments;
}

export type Statement = { comments?: Comments } & (
  | Simple
  | { kind: "block"; body: Statement[] }
  | { kind: "if"; condition: Expression; whenTrue: Statement[]; whenFalse: Statement[] }
  | { kind: "loop"; start: Simple[]; condition?: Expression; advance: Simple[]; body: Statement[] }
  | { kind: "do"; body: Statement[]; condition: Expression }
  | { kind: "switch"; value: Expression; clauses: Clause[] }
  | { kind: "return"; value?: Expression }
  | { kind: "break" | "continue" | "remark" }
);

interface Declared {
  name: string;
  place: Place;
  comments: Comments;
  /** The declarations that this one names. */
  uses: Set<Declaration>;
}

export interface Alias extends Declared {
  kind: "alias";
  type: ValueType;
}

export interface Constant extends Declared {
  kind: "constant";
  expression: Expression;
  value: number;
}

export interface Table extends Declared {
  kind: "table";
  element: Element;
  values: number[];
}

export interface Structure extends Declared {
  kind: "record";
  fields: (Slot & { comments: Comments })[];
}

export interface Routine extends Declared {
  kind: "function";
  /** Its body is written by hand for each target. */
  primitive: boolean;
  exported: boolean;
  /** What its comment asks of the C compiler, as `@inline` or `@noinline`. */
  inlining?: "inline" | "noinline";
  /** Whether it asks, as `@unroll`, for its loops to be written out. */
  unrolled?: boolean;
  parameters: Slot[];
  result: Slot;
  temporaries: Slot[];
  body: Statement[];
}

export type Declaration = Alias | Constant | Table | Structure | Routine;

export interface Program {
  /** Each comes after all that it uses. */
  declarations: Declaration[];
  /** The comment that opens each file. */
  headers: Map<string, string[]>;
}

/** The expressions directly inside one, in the order JavaScript evaluates them. */
export function operandsOf(expression: Expression): Expression[] {
  switch (expression.kind) {
    case "field":
      return [expression.record];
    case "element":
      return [expression.array, expression.index];
    case "unary":
      return [expression.operand];
    case "binary":
      return [expression.left, expression.right];
    case "conditional":
      return [expression.condition, expression.whenTrue, expression.whenFalse];
    case "call":
      return expression.operands;
    case "sequence":
      return [...expression.steps.map((step) => step.value), expression.result];
    default:
      return [];
  }
}

/** The expressions directly inside a statement. */
export function expressionsOf(statement: Statement): Expression[] {
  if (statement.kind === "assign") {
    return [...statement.steps.map((step) => step.value), statement.target, statement.value];
  }
  const only = "value" in statement ? statement.value : "condition" in statement ? statement.condition : undefined;
  return only ? [only] : [];
}

/** Every statement of a body, however deeply nested. */
export function allStatements(body: Statement[]): Statement[] {
  return body.flatMap((statement) => [statement, ...allStatements(innerStatements(statement))]);
}

function innerStatements(statement: Statement): Statement[] {
  if (statement.kind === "if") return [...statement.whenTrue, ...statement.whenFalse];
  if (statement.kind === "loop") return [...statement.start, ...statement.body, ...statement.advance];
  if (statement.kind === "switch") return statement.clauses.flatMap((clause) => clause.body);
  return "body" in statement ? statement.body : [];
}

/** An expression and all that it contains. */
export function allExpressions(expression: Expression): Expression[] {
  return [expression, ...operandsOf(expression).flatMap(allExpressions)];
}

/** What an assignment stores: `x + 1` for `x += 1`. */
export function storedValue({ target, operator, value }: Assignment): Expression {
  return operator
    ? { kind: "binary", operator, left: target, right: value, type: INTEGER, place: target.place }
    : value;
}

export function routinesOf(program: Program): Routine[] {
  return program.declarations.filter((declaration) => declaration.kind === "function");
}
