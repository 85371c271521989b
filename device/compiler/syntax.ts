// Where a node of the TypeScript syntax tree stands, and the comments around it.
import ts from "typescript";
import { refuse } from "./refusal.js";
import type { Comments, Place } from "./tree.js";

export function placeOf(node: ts.Node): Place {
  const source = node.getSourceFile();
  return { file: source.fileName, line: source.getLineAndCharacterOfPosition(node.getStart()).line + 1 };
}

export function refuseNode(node: ts.Node, reason: string): never {
  return refuse(placeOf(node), reason);
}

/** Refuses a kind of syntax by its name: "arrow function", "throw statement". */
export function refuseKind(node: ts.Node, where: string = "in the device subset"): never {
  const names = Object.entries(ts.SyntaxKind).filter(([name]) => !/^(First|Last)/.test(name));
  const name = names.find(([, kind]) => kind === node.kind)?.[0] ?? "this syntax";
  return refuseNode(node, `${name.replace(/(?<=.)[A-Z]/g, " $&").toLowerCase()} is not allowed ${where}`);
}

export function nameOf(node: ts.Node & { name?: ts.Node }): string {
  if (!node.name || !ts.isIdentifier(node.name)) refuseNode(node, "a plain name is needed here, with no destructuring");
  if (!/^[A-Za-z]\w*$/.test(node.name.text) || node.name.text.endsWith("_")) {
    refuseNode(node, "a name is made of ASCII letters, digits and inner underscores");
  }
  return node.name.text;
}

export function commentsOf(node: ts.Node): Comments {
  const { text } = node.getSourceFile();
  const before: string[] = [];
  let from = node.pos;
  const keepBlankLine = (to: number): void => {
    if (/\n\s*\n/.test(text.slice(from, to))) before.push("");
  };
  for (const range of ts.getLeadingCommentRanges(text, node.pos) ?? []) {
    keepBlankLine(range.pos);
    const lines = text.slice(range.pos, range.end).split(/\r?\n/);
    before.push(...lines.map((line) => line.trim().replace(/^\*/, " *")));
    from = range.end;
  }
  keepBlankLine(node.getStart());
  const after = (ts.getTrailingCommentRanges(text, node.end) ?? []).map((range) => text.slice(range.pos, range.end));
  return { before, after: after.join(" ") };
}
