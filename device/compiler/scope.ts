// Resolves names and type annotations while one declaration is read.
import ts from "typescript";
import { refuseNode } from "./syntax.js";
import { BOOLEAN, INTEGER, type Declaration, type Element, type Slot, type ValueType } from "./tree.js";

export const ARRAY_ELEMENTS: Map<string, Element> = new Map([
  ["Uint8Array", "uint8"],
  ["Int16Array", "int16"],
  ["Int32Array", "int32"],
]);

export function describeType(type: ValueType): string {
  if (type.kind === "array") return [...ARRAY_ELEMENTS].find(([, element]) => element === type.element)![0];
  return type.kind === "record" ? type.name : type.kind;
}

export class Scope {
  private readonly locals = new Map<string, Slot>();

  /**
   * @param find gives the top-level declaration of a name
   * @param uses collects the declarations that were asked for
   */
  constructor(
    private readonly find: (name: string) => Declaration | undefined,
    private readonly uses: Set<Declaration>,
    private readonly outer?: Scope,
  ) {}

  inner(): Scope {
    return new Scope(this.find, this.uses, this);
  }

  declare(slot: Slot): Slot {
    this.locals.set(slot.name, slot);
    return slot;
  }

  local(name: string): Slot | undefined {
    return this.locals.get(name) ?? this.outer?.local(name);
  }

  global(name: string): Declaration | undefined {
    const declaration = this.find(name);
    if (declaration) this.uses.add(declaration);
    return declaration;
  }

  /** The type that `owner` is annotated with. */
  annotation(owner: ts.Node & { type?: ts.TypeNode }): ValueType {
    const node = owner.type ?? refuseNode(owner, "a type annotation is needed here");
    if (node.kind === ts.SyntaxKind.NumberKeyword) return INTEGER;
    if (node.kind === ts.SyntaxKind.BooleanKeyword) return BOOLEAN;
    if (node.kind === ts.SyntaxKind.VoidKeyword && ts.isFunctionDeclaration(owner)) return { kind: "void" };
    const name = node.getText();
    const element = ARRAY_ELEMENTS.get(name);
    if (element) return { kind: "array", element };
    const named = this.global(name);
    if (named?.kind === "record") return { kind: "record", name };
    if (named?.kind === "alias") return named.type.kind === "integer" ? { kind: "integer", alias: name } : named.type;
    return refuseNode(
      node,
      `the type ${name} is not an integer, boolean, Uint8Array, Int16Array, Int32Array or record`,
    );
  }
}
