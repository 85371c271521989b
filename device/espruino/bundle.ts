// Turns the runtime, and for chips without Thumb the core too, into JavaScript that Espruino accepts.
import { fileURLToPath } from "node:url";
import { runInNewContext } from "node:vm";
import type { BuildOptions } from "esbuild";
import { withUnitsFolded } from "../folding.js";

/** Espruino has classes, arrow functions and block scope, and little else that is newer than ES5. */
const FOR_ESPRUINO: BuildOptions = {
  target: "es2015",
  supported: { "template-literal": false },
  minify: true,
  charset: "ascii",
  // Class fields become assignments in the constructor.
  tsconfigRaw: { compilerOptions: { useDefineForClassFields: false } },
};
/** Properties that Espruino or the module knows by name. The core's own are shortened, which saves RAM. */
const KNOWN_PROPERTIES: string[] = [
  ...Object.getOwnPropertyNames(Math),
  ...["length", "buffer", "byteOffset", "byteLength", "toString"],
  ...["read", "CRC32", "getAddressOf", "toFlatString", "data", "count", "toArrayBuffer", "toUint8Array"],
  ...["open", "memory", "io", "call"],
];
/** Espruino takes `of` for a keyword. The minifier gives nothing a name that a program uses as a global. */
const KEYWORDS: string = "of();";
// Under these names, the bundler leaves Espruino's require and exports alone.
const REQUIRE: string = "espruinoRequire";
const EXPORTS: string = "espruinoExports";

function runtimePath(name: string): string {
  return fileURLToPath(new URL(`runtime/${name}${import.meta.url.endsWith(".ts") ? ".ts" : ".js"}`, import.meta.url));
}

async function bundle(contents: string, options: BuildOptions = {}, loader: "js" | "ts" = "js"): Promise<string> {
  const stdin = { contents, loader, resolveDir: fileURLToPath(new URL(".", import.meta.url)) };
  const common: BuildOptions = { stdin, bundle: true, format: "esm", logLevel: "silent", tsconfigRaw: "{}" };
  const { build } = await import("esbuild");
  const result = await build({ ...common, ...options, write: false });
  return result.outputFiles?.[0].text ?? "";
}

/**
 * Joins a program into one module, and takes out its constants to be written in where they are used: each variable
 * costs Espruino RAM, and time at every look-up of a name.
 */
async function flatten(entry: string): Promise<{ program: string; constants: Record<string, number> }> {
  const constants: Record<string, number> = {};
  const program = withUnitsFolded(await bundle(entry, { define: { require: REQUIRE, exports: EXPORTS } }))
    .replace(/^var ([A-Z][A-Z\d_]*) = ((?:[^;a-z"]|\de\d)+);$/gm, (_, name: string, value: string) => {
      constants[name] = runInNewContext(value, constants) as number;
      return "";
    })
    .replace(/^(var \w+ = )(new \w+Array)/gm, "$1/* @__PURE__ */ $2")
    // Espruino cannot parse a do loop without braces, and a declaration stops the minifier from removing them.
    .replace(/^( *do \{)$/gm, "$1 let braces;");
  return { program, constants };
}

/** Removes the records' fields that nothing reads or writes, and with them the records of methods that are left out. */
function withoutUnusedFields(program: string): string {
  const used = new Set(program.match(/(?<=\.)\w+/g));
  return program.replace(/\b\w+ = class \{$[^]*?^\}/gm, (record) =>
    record.replace(/^ {2}(\w+) = .*;\n/gm, (line, field: string) => (used.has(field) ? line : "")),
  );
}

/**
 * Moves each function that is called in only one place to that place. A declared function holds about 120 bytes of
 * Espruino's RAM all the time, but an expression only while it runs. The bundler has left no name shadowed.
 */
function withSingleCallsInPlace(program: string): string {
  let result = program;
  for (const [, name] of program.matchAll(/^function (\w+)\(/gm)) {
    const uses = result.match(new RegExp(`(?<![\\w.$])${name}\\b\\(?`, "g")) ?? [];
    const declared = new RegExp(`^function ${name}(\\([^]*?^\\})\\n`, "m").exec(result);
    if (!declared || uses.length !== 2 || !uses.every((use) => use.endsWith("("))) continue;
    // Indented, so that its last brace is not taken for that of the function around it.
    const expression = `(function${declared[1].replaceAll("\n", "\n  ")})(`;
    result = result.replace(declared[0], "").replace(new RegExp(`(?<![\\w.$])${name}\\(`), () => expression);
  }
  return result;
}

/** `values` replace the names that `program` leaves undefined. */
async function shrink(program: string, values: Record<string, unknown>, options: BuildOptions = {}): Promise<string> {
  const define = Object.fromEntries(Object.entries(values).map(([name, value]) => [name, JSON.stringify(value)]));
  // Each round drops what only the code found dead in the last one used.
  let folded = program;
  for (let before = Infinity; folded.length < before;) {
    before = folded.length;
    folded = withoutUnusedFields(await bundle(folded, { minifySyntax: true, define }));
  }
  const small = await bundle(`${withSingleCallsInPlace(folded)}${KEYWORDS}`, { ...FOR_ESPRUINO, ...options }, "ts");
  return small
    .replace(/[,;]?of\(\);\s*$/, ";")
    .replaceAll(`${REQUIRE}(`, "require(")
    .replaceAll(`${EXPORTS}.`, "exports.");
}

/** The module that users require. `settings` are the constants that runtime/module.ts declares. */
export async function bundleModule(settings: Record<string, unknown>): Promise<string> {
  const { program, constants } = await flatten(`import ${JSON.stringify(runtimePath("module"))}`);
  return shrink(program, { ...constants, ...settings });
}

/** The core, with only the stages in the mask `stages`. */
export async function bundleCore(stages: number, withLink: boolean, steering: boolean = true): Promise<string> {
  const entry = `import { open } from ${JSON.stringify(runtimePath("script-engine"))}; ${EXPORTS}.open = open;`;
  const { program, constants } = await flatten(entry);
  const standIns = `import { lifterClz32, lifterCrc32, lifterImul } from ${JSON.stringify(runtimePath("stand-ins"))};`;
  const adapted = program
    .replace(/\bhasStage\([\w.]+, ([A-Z_ |]+)\)/g, (call, stage: string) =>
      (runInNewContext(stage, constants) as number) & stages ? call : "false",
    )
    .replace(/(?<!function )\bhasSteering\(([^()]*)\)/g, steering ? "($1)" : "false")
    .replaceAll("Math.imul(", "lifterImul(")
    .replaceAll("Math.clz32(", "lifterClz32(")
    .replace(/(?<!function )\bcrc32\(/g, "lifterCrc32(");
  const mangled = {
    mangleProps: /./,
    mangleCache: { of: false as const },
    reserveProps: new RegExp(`^(${KNOWN_PROPERTIES.join("|")})$`),
  };
  return shrink(standIns + adapted, { ...constants, WITH_LINK: withLink }, mangled);
}
