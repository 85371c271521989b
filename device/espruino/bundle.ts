// Turns the runtime, and for chips without Thumb the core too, into JavaScript that Espruino accepts.
import { fileURLToPath } from "node:url";
import { runInNewContext } from "node:vm";
import { build, type BuildOptions } from "esbuild";

/** Espruino has classes, arrow functions and block scope, and little else that is newer than ES5. */
const FOR_ESPRUINO: BuildOptions = {
  target: "es2015",
  supported: { "template-literal": false, "object-extensions": false },
  minify: true,
  charset: "ascii",
  // Class fields become assignments in the constructor.
  tsconfigRaw: { compilerOptions: { useDefineForClassFields: false } },
};
/** Properties that Espruino or the module knows by name. The core's own are shortened, which saves RAM. */
const KNOWN_PROPERTIES: RegExp = new RegExp(
  `^(${Object.getOwnPropertyNames(Math).join("|")}|length|buffer|byteOffset|byteLength|read|CRC32|to(String|FlatString|ArrayBuffer|Uint8Array)|open|memory|io|call)$`,
);

function runtimePath(name: string): string {
  return fileURLToPath(new URL(`runtime/${name}${import.meta.url.endsWith(".ts") ? ".ts" : ".js"}`, import.meta.url));
}

async function bundle(contents: string, options: BuildOptions = {}, loader: "js" | "ts" = "js"): Promise<string> {
  const stdin = { contents, loader, resolveDir: fileURLToPath(new URL(".", import.meta.url)) };
  const common: BuildOptions = { stdin, bundle: true, format: "esm", logLevel: "silent", tsconfigRaw: "{}" };
  const result = await build({ ...common, ...options, write: false });
  return result.outputFiles?.[0].text ?? "";
}

/**
 * Removes the program's integer constants, and returns their values. Each variable costs Espruino RAM, and time
 * at every look-up of a name.
 */
function takeConstants(program: string): { rest: string; constants: Record<string, number> } {
  const constants: Record<string, number> = {};
  const rest = program.replace(/^var ([A-Z][A-Z\d_]*) = ([^;a-z]*(?:e\d+[^;a-z]*)*);$/gm, (_, name: string, value: string) => {
    constants[name] = runInNewContext(value, constants) as number;
    return "";
  });
  return { rest, constants };
}

/** `program` is one flat module. `values` replace the names that it leaves undefined. */
async function shrink(program: string, values: Record<string, unknown>, options: BuildOptions = {}): Promise<string> {
  const define = Object.fromEntries(Object.entries(values).map(([name, value]) => [name, JSON.stringify(value)]));
  // Only a second round drops the functions whose calls the first has found dead.
  const folded = await bundle(program, { ...FOR_ESPRUINO, minify: false, minifySyntax: true, define }, "ts");
  const small = await bundle(folded, { ...FOR_ESPRUINO, ...options });
  return small.replaceAll(REQUIRE, "require");
}

/** Hides Espruino's require from the bundler. */
const REQUIRE: string = "espruinoRequire";
const EXPORTS: string = "espruinoExports";
const HIDDEN: BuildOptions = { define: { require: REQUIRE, exports: EXPORTS } };

/** The module that users require. `settings` are the constants that runtime/module.ts declares. */
export async function bundleModule(settings: Record<string, unknown>): Promise<string> {
  const { rest, constants } = takeConstants(await bundle(`import ${JSON.stringify(runtimePath("module"))}`, HIDDEN));
  return (await shrink(rest, { ...constants, ...settings })).replaceAll(EXPORTS, "exports");
}

/** The core, with only the stages in the mask `stages`. */
export async function bundleCore(stages: number, withLink: boolean): Promise<string> {
  const entry = `import { open } from ${JSON.stringify(runtimePath("script-engine"))}; ${EXPORTS}.open = open;`;
  const { rest, constants } = takeConstants(await bundle(entry, HIDDEN));
  const program = rest
    .replace(/\bhasStage\([\w.]+, ([A-Z_ |]+)\)/g, (call, stage: string) =>
      (runInNewContext(stage, constants) as number) & stages ? call : "false",
    )
    .replaceAll("Math.imul(", "lifterImul(")
    .replaceAll("Math.clz32(", "lifterClz32(")
    .replace(/(?<!function )\bcrc32\(/g, "lifterCrc32(");
  const standIns = `import { lifterClz32, lifterCrc32, lifterImul } from ${JSON.stringify(runtimePath("stand-ins"))};`;
  const mangled = { mangleProps: /./, reserveProps: KNOWN_PROPERTIES };
  return (await shrink(standIns + program, { ...constants, WITH_LINK: withLink }, mangled)).replaceAll(EXPORTS, "exports");
}
