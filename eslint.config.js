import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join, posix, relative, sep } from "node:path";
import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import ts from "typescript";
import tseslint from "typescript-eslint";

/** Forbids the files of `folder` to import what `regex` matches. */
const layer = (folder, regex, message) => ({
  files: [`${folder}/**/*.ts`],
  rules: { "no-restricted-imports": ["error", { patterns: [{ regex, message }] }] },
});

/** The floors of each folder, lowest first. A file imports only from its own part of the folder and from lower floors. */
const FLOORS = {
  shared: [
    ["arithmetic"],
    ["model", "runtime"],
    ["frontend", "listening"],
    ["compensation"],
    ["whole-word", "typed"],
    ["decoders.ts"],
    ["recognizer.ts"],
    ["trace.ts"],
    ["link"],
  ],
  "shared/whole-word": [["history.ts", "trellis"], ["scoring"], ["search"], ["adaptation"], ["decoder.ts"]],
  "shared/typed": [["network"], ["grammar"], ["decoder-state.ts"], ["listening.ts"], ["decoder.ts"]],
  "host/typed": [["commands"], ["english"], ["compiling", "sentences"]],
};

const HOST_RECOGNISERS = ["host/whole-word", "host/typed"];

/** The only files that may test a stage: each seam's dispatch file, and the two roots. */
const DISPATCHERS = [
  "compensation/compensator",
  "whole-word/scoring/scorer",
  "whole-word/adaptation/adapter",
  "decoders",
  "recognizer",
  "trace",
];

const ROOT = import.meta.dirname;
const targetOf = (file, specifier) => posix.join(posix.dirname(file), specifier).replace(/\.js$/, ".ts");

/** The two neighbours in one folder, each a file or a folder, that an import joins. */
function neighbours(file, target) {
  const [from, to] = [file.split("/"), target.split("/")];
  const depth = from.findIndex((part, at) => part !== to[at]) + 1;
  return [from.slice(0, depth).join("/"), to.slice(0, depth).join("/")];
}

/** For each file and folder, the neighbours that it imports from, if only for a type. */
function readImports() {
  const imports = new Map();
  for (const top of ["shared", "device", "sim", "host"]) {
    for (const name of readdirSync(join(ROOT, top), { recursive: true }).filter((name) => name.endsWith(".ts"))) {
      const file = [top, ...name.split(sep)].join("/");
      for (const { fileName } of ts.preProcessFile(readFileSync(join(ROOT, file), "utf8")).importedFiles) {
        if (!fileName.startsWith(".") || !existsSync(join(ROOT, targetOf(file, fileName)))) continue;
        const [from, to] = neighbours(file, targetOf(file, fileName));
        imports.set(from, (imports.get(from) ?? new Set()).add(to));
      }
    }
  }
  return imports;
}

let imports;

function wayBetween(from, to, seen = new Set()) {
  if (from === to) return [to];
  if (seen.has(from)) return undefined;
  seen.add(from);
  for (const next of (imports ??= readImports()).get(from) ?? []) {
    const way = wayBetween(next, to, seen);
    if (way) return [from, ...way];
  }
}

function importFault(file, target) {
  const [from, to] = neighbours(file, target);
  if (HOST_RECOGNISERS.includes(from) && HOST_RECOGNISERS.includes(to))
    return "Neither recogniser may import the other.";
  if (to === "host/recipes") return "The recipes are not in the package, so nothing in it may import them.";
  const floors = FLOORS[posix.dirname(from)];
  if (floors) {
    const [own, other] = [from, to].map((path) => floors.findIndex((floor) => floor.includes(posix.basename(path))));
    if (own < 0 || other < 0) return `${own < 0 ? from : to} has no floor. Give it one in eslint.config.js.`;
    if (other >= own) return `${from} may import only from lower floors, and ${to} is not on one.`;
  }
  const way = wayBetween(to, from);
  return way && `This import closes a circle: ${[from, ...way].join(" imports ")}.`;
}

const oneWay = {
  create(context) {
    const file = relative(ROOT, context.filename).replaceAll(sep, "/");
    const check = ({ source }) => {
      const message = source?.value?.startsWith(".") && importFault(file, targetOf(file, source.value));
      if (message) context.report({ node: source, message });
    };
    return { "ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration": check };
  },
};

export default defineConfig(
  { ignores: ["dist"] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    files: ["{shared,device,sim,host}/**/*.ts"],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: { "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }] },
  },
  {
    files: ["{shared,device,sim,host}/**/*.ts"],
    plugins: { lifter: { rules: { "one-way": oneWay } } },
    rules: { "lifter/one-way": "error" },
  },
  { files: ["shared/**/*.ts"], rules: { "max-lines": ["error", 300] } },
  {
    files: ["shared/**/*.ts"],
    ignores: [...DISPATCHERS, "model/stages", "arithmetic/primitives"].map((name) => `shared/${name}.ts`),
    rules: {
      "no-restricted-syntax": [
        "error",
        { selector: "Identifier[name=/^(hasStage$|STAGES?_)/]", message: "Only a seam's dispatch file tests a stage." },
      ],
    },
  },
  layer("shared", "^[^.]|\\.\\./(device|sim|host|test)/", "shared/ imports nothing from outside itself."),
  layer("device", "\\.\\./(sim|host|test)/", "device/ may import only shared/."),
  layer("sim", "\\.\\./(host|test)/", "sim/ may import only shared/ and device/."),
  layer("host", "\\.\\./test/", "host/ may not import tests."),
);
