// Writes declarations and statements as C99, with their comments. Every function is static: the core is a header
// that one C file includes, so the C compiler inlines across it and none of its names reach the linker.
import { CExpressions, integerText } from "./c-expression.js";
import { CNames } from "./c-names.js";
import type { Comments, Declaration, Program, Routine, Simple, Statement } from "./tree.js";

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
}

export function writeC(program: Program, { name, include, wanted, checked }: COptions): string {
  const writer = new CWriter(new CNames(program, checked));
  const guard = name.toUpperCase().replace(/\W/g, "_");
  const lines = ["// Generated from Lifter's TypeScript core. Change that, not this.", `#ifndef ${guard}`];
  lines.push(`#define ${guard}`, "", `#include "${include}"`, "", "LIFTER_CORE_BEGIN");
  const introduced = new Set<string>();
  let previous: Declaration | undefined;
  for (const declaration of program.declarations) {
    const { file } = declaration.place;
    if (!wanted(file) || (declaration.kind === "function" && declaration.primitive)) continue;
    if (file !== previous?.place.file) {
      lines.push(
        "",
        `// ---- ${file} `.padEnd(WIDTH, "-"),
        ...(introduced.has(file) ? [] : program.headers.get(file)!),
        "",
      );
      introduced.add(file);
    }
    if (declaration.kind === "function" || previous?.kind === "function") lines.push("");
    lines.push(...commented(declaration.comments, writer.declaration(declaration)));
    previous = declaration;
  }
  lines.push("", "LIFTER_CORE_END", "", "#endif", "");
  return lines
    .flatMap(wrap)
    .join("\n")
    .replace(/\n{3,}/g, "\n\n");
}

function commented(comments: Comments | undefined, lines: string[]): string[] {
  if (!comments) return lines;
  // A backslash at the end of a line comment would swallow the next line of C.
  const safe = (comment: string): string => comment.replace(/(\\|\?\?\/)$/, "$1 .");
  const last = comments.after && lines.length > 0 ? [`${lines.at(-1)} ${safe(comments.after)}`] : lines.slice(-1);
  return [...comments.before.map(safe), ...lines.slice(0, -1), ...last];
}

function indent(lines: string[]): string[] {
  return lines.map((line) => line && `  ${line}`);
}

/** Breaks a long line of code after a comma or an operator. */
function wrap(line: string): string[] {
  if (line.length <= WIDTH || /^\s*(#|\*|\/\*)|\/\//.test(line)) return [line];
  const margin = /^ */.exec(line)![0] + "    ";
  const lines: string[] = [];
  let rest = line;
  while (rest.length > WIDTH) {
    const head = /^.*\S(,| [-+|&?:=]+)(?= )/.exec(rest.slice(0, WIDTH + 1))?.[0];
    if (!head) break;
    lines.push(head);
    rest = margin + rest.slice(head.length + 1);
  }
  return [...lines, rest];
}

class CWriter {
  private readonly expressions: CExpressions;

  constructor(private readonly names: CNames) {
    this.expressions = new CExpressions(names);
  }

  declaration(declaration: Declaration): string[] {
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
        const fields = declaration.fields.flatMap((field) => {
          const text = this.names.declare(field);
          return commented(field.comments, [`${field.type.kind === "record" ? text.replace("*", "") : text};`]);
        });
        return [`typedef struct ${name} {`, ...indent(fields), `} ${name};`];
      }
      case "function":
        return this.routine(name, declaration);
    }
  }

  private routine(name: string, { inline, result, parameters, temporaries, body }: Routine): string[] {
    const list = parameters.map((slot) => this.names.declare(slot)).join(", ") || "void";
    const opening = [
      ...temporaries.map((slot) => `${this.names.declare(slot)};`),
      ...parameters.filter(({ read }) => !read).map((slot) => `(void)${this.names.local(slot.name)};`),
    ];
    const head = `${inline ? "LIFTER_INLINE" : "static"} ${this.names.prefix(result)}${name}(${list}) {`;
    return [head, ...indent(opening), ...this.body(body), "}"];
  }

  private body(statements: Statement[]): string[] {
    return indent(statements.flatMap((statement) => commented(statement.comments, this.statement(statement))));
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
  private governed(head: string, body: Statement[]): string[] {
    const lines = this.body(body);
    const short = lines.length === 1 && !body[0].comments && !/^(if|loop|do)$/.test(body[0].kind);
    return short && head.length + lines[0].length < WIDTH - 10
      ? [`${head} ${lines[0].trim()}`]
      : [`${head} {`, ...lines, "}"];
  }

  private statement(statement: Statement): string[] {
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
        return [`${head} {`, ...this.body(whenTrue), `} else ${first}`, ...rest];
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
        return this.governed(head, statement.body);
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
