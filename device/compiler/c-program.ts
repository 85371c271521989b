// Writes declarations and statements as C99, with their comments. Every function is static: the core is a header
// that one C file includes, so the C compiler inlines across it and none of its names reach the linker.
import { type Header, headerText, type Line } from "../c-header.js";
import { CExpressions, integerText } from "./c-expression.js";
import { CNames } from "./c-names.js";
import { constantValue } from "./constants.js";
import { routinesOf } from "./tree.js";
import type { Comments, Declaration, Expression, Program, Routine, Simple, Statement } from "./tree.js";

const WIDTH: number = 120;

export interface COptions {
  /** The header's file name. */
  name: string;
  /** The header that it builds on. */
  include: string;
  /** Chooses the source files to write. */
  wanted: (file: string) => boolean;
  /** Traps overflow and indexes out of range. */
  checked: boolean;
  /** Starts every top-level name with lifter_ or LIFTER_, for a header that goes into other people's programs. */
  prefixed?: boolean;
}

export function writeC(program: Program, options: COptions): string {
  return headerText(options.name, headerOf(program, options));
}

export function headerOf(
  program: Program,
  { include, wanted, checked, prefixed = false }: Omit<COptions, "name">,
): Header {
  const names = new CNames(program, checked, prefixed);
  const writer = new CWriter(names);
  const renamed = routinesOf(program).filter(({ primitive }) => primitive && prefixed && !checked);
  const opening = [
    ...(renamed.length > 0 ? ["// A port defines the primitives by their plain names, which go no further."] : []),
    ...renamed.map(({ name }) => `#define ${name} ${names.global(name)}`),
    `#include "${include}"`,
    ...renamed.map(({ name }) => `#undef ${name}`),
  ];
  const pieces = program.declarations
    .filter(
      (declaration) => wanted(declaration.place.file) && !(declaration.kind === "function" && declaration.primitive),
    )
    .map((declaration) => ({
      name: names.global(declaration.name),
      file: declaration.place.file,
      parameters:
        declaration.kind === "function" ? declaration.parameters.map(({ name }) => names.local(name)) : undefined,
      comments: declaration.comments.before.map(safeComment),
      lines: commented({ ...declaration.comments, before: [] }, writer.declaration(declaration)),
    }));
  return { opening, introductions: Object.fromEntries(program.headers), pieces };
}

/** A backslash at the end of a line comment would swallow the next line of C. */
function safeComment(comment: string): string {
  return comment.replace(/(\\|\?\?\/)$/, "$1 .");
}

function commented(comments: Comments | undefined, lines: Line[]): Line[] {
  if (!comments) return lines;
  const last = lines.at(-1);
  const ending =
    comments.after && typeof last === "string" ? [`${last} ${safeComment(comments.after)}`] : lines.slice(-1);
  return [...comments.before.map(safeComment), ...lines.slice(0, -1), ...ending];
}

function indent(lines: Line[]): Line[] {
  return lines.map((line) => {
    if (typeof line === "string") return line && `  ${line}`;
    if ("field" in line) return { ...line, lines: indent(line.lines) };
    return { ...line, lines: indent(line.lines), otherwise: indent(line.otherwise) };
  });
}

/** The stages without all of which a condition is false, if it starts with a call of hasStage. */
function stagesNeededBy(condition: Expression): number | undefined {
  if (condition.kind === "binary" && condition.operator === "&&") return stagesNeededBy(condition.left);
  return condition.kind === "call" && condition.callee.name === "hasStage"
    ? constantValue(condition.operands[1])
    : undefined;
}

class CWriter {
  private readonly expressions: CExpressions;
  /** Of the function being written. */
  private unrolled: boolean = false;

  constructor(private readonly names: CNames) {
    this.expressions = new CExpressions(names);
  }

  declaration(declaration: Declaration): Line[] {
    const name = this.names.global(declaration.name);
    switch (declaration.kind) {
      case "alias":
        return declaration.type.kind === "integer" ? [`typedef ${this.names.prefix(declaration)}${name};`] : [];
      case "constant":
        return [`#define ${name} ${this.expressions.operand(declaration.expression).replace(/^[-~].*/, "($&)")}`];
      case "table": {
        const { element, values } = declaration;
        const list = values.map(integerText).join(", ");
        const rows = list.match(/\S.{0,115}(,|$)/g)!;
        return [`static const ${element}_t ${name}[${values.length}] LIFTER_ALIGNED = {`, ...indent(rows), "};"];
      }
      case "record": {
        const fields = declaration.fields.map((field) => {
          const text = this.names.declare(field);
          const lines = commented(field.comments, [`${field.type.kind === "record" ? text.replace("*", "") : text};`]);
          return { field: this.names.local(field.name), lines };
        });
        return [`typedef struct ${name} {`, ...indent(fields), `} ${name};`];
      }
      case "function":
        return this.routine(name, declaration);
    }
  }

  private routine(name: string, { inlining, unrolled, result, parameters, temporaries, body }: Routine): Line[] {
    this.unrolled = unrolled === true;
    const list = parameters.map((slot) => this.names.declare(slot)).join(", ") || "void";
    const opening = [
      ...temporaries.map((slot) => `${this.names.declare(slot)};`),
      ...parameters.filter(({ read }) => !read).map((slot) => `(void)${this.names.local(slot.name)};`),
    ];
    const head = `${inlining ? `LIFTER_${inlining.toUpperCase()}` : "static"} ${this.names.prefix(result)}${name}(${list}) {`;
    return [head, ...indent(opening), ...this.body(body), "}"];
  }

  private body(statements: Statement[]): Line[] {
    return indent(statements.flatMap((statement) => this.staged(statement)));
  }

  /** A statement with its comments. One that is behind hasStage is marked, so that an export can leave it out. */
  private staged(statement: Statement): Line[] {
    const lines = commented(statement.comments, this.statement(statement));
    const stages = statement.kind === "if" ? stagesNeededBy(statement.condition) : undefined;
    if (statement.kind !== "if" || stages === undefined) return lines;
    const { whenFalse } = statement;
    const otherwise = whenFalse.some(({ kind }) => kind === "declare")
      ? this.statement({ kind: "block", body: whenFalse })
      : whenFalse.flatMap((other) => this.staged(other));
    return [{ stages, lines, otherwise }];
  }

  private simple(statement: Simple): string[] {
    if (statement.kind === "assign") return this.expressions.assignment(statement);
    const value = this.expressions.text(statement.value);
    if (statement.kind === "evaluate") return [value];
    const { fixed, type } = statement.slot;
    const qualifier = fixed && (type.kind === "integer" || type.kind === "boolean") ? "const " : "";
    return [`${qualifier}${this.names.declare(statement.slot)} = ${value}`];
  }

  /** `head` and its body, on one line where the source had a single plain statement. */
  private governed(head: string, body: Statement[]): Line[] {
    const lines = this.body(body);
    const [only] = lines;
    const short =
      lines.length === 1 && typeof only === "string" && !body[0].comments && !/^(if|loop|do)$/.test(body[0].kind);
    return short && head.length + only.length < WIDTH - 10 ? [`${head} ${only.trim()}`] : [`${head} {`, ...lines, "}"];
  }

  private statement(statement: Statement): Line[] {
    const text = this.expressions.text.bind(this.expressions);
    switch (statement.kind) {
      case "declare": {
        const unused = statement.slot.read ? [] : [`(void)${this.names.local(statement.slot.name)};`];
        return [`${this.simple(statement)[0]};`, ...unused];
      }
      case "assign":
      case "evaluate":
        return this.simple(statement).map((part) => `${part};`);
      case "block":
        return ["{", ...this.body(statement.body), "}"];
      case "if": {
        const { condition, whenTrue, whenFalse } = statement;
        const head = `if (${text(condition)})`;
        if (whenFalse.length === 0) return this.governed(head, whenTrue);
        const [chained] = whenFalse;
        const chain = whenFalse.length === 1 && chained.kind === "if" && !chained.comments;
        const [first, ...rest] = chain ? this.statement(chained) : ["{", ...this.body(whenFalse), "}"];
        return [`${head} {`, ...this.body(whenTrue), `} else ${first as string}`, ...rest];
      }
      case "loop": {
        const condition = statement.condition ? text(statement.condition) : "";
        const start = statement.start.flatMap((first, at) =>
          first.kind === "declare" && (at > 0 || statement.start.length > 1)
            ? `${at === 0 ? "int32_t " : ""}${this.names.local(first.slot.name)} = ${text(first.value)}`
            : this.simple(first),
        );
        const advance = statement.advance.flatMap((step) => this.simple(step));
        const head =
          condition && start.length + advance.length === 0
            ? `while (${condition})`
            : `for (${start.join(", ")}; ${condition}; ${advance.join(", ")})`;
        return [...(this.unrolled ? ["LIFTER_UNROLL"] : []), ...this.governed(head, statement.body)];
      }
      case "do":
        return ["do {", ...this.body(statement.body), `} while (${text(statement.condition)});`];
      case "switch": {
        const clauses = statement.clauses.flatMap(({ labels, body, comments }) => [
          ...commented({ ...comments, after: "" }, []),
          ...labels.map((label) => (label === "default" ? "default:" : `case ${text(label)}:`)),
          ...this.body(body.length > 0 ? body : [{ kind: "break" }]),
        ]);
        return [`switch (${text(statement.value)}) {`, ...indent(clauses), "}"];
      }
      case "return":
        return [statement.value ? `return ${text(statement.value)};` : "return;"];
      case "remark":
        return [];
      default:
        return [`${statement.kind};`];
    }
  }
}
