// Finds what the compiler made of shared/. A built package holds it; a run from the sources makes and caches it.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { LifterError } from "./errors.js";
import { packagePath } from "./package-root.js";

export const BUILT_FOLDER: string = packagePath("dist", "generated");

export type Target = "c" | "wasm";

function filesUnder(folder: string): [string, string][] {
  return readdirSync(packagePath(folder), { recursive: true, encoding: "utf8" })
    .filter((file) => /\.(ts|wat)$/.test(file))
    .map((file) => `${folder}/${file.replaceAll("\\", "/")}`)
    .sort()
    .map((file) => [file, readFileSync(packagePath(file), "utf8")]);
}

export function isLinkFile(file: string): boolean {
  return file.startsWith("shared/link/");
}

/** The source text of the core, by path. Only a checkout has it. */
export function coreTypeScript(target: Target): Map<string, string> {
  return new Map(filesUnder("shared").filter(([file]) => target === "c" || !isLinkFile(file)));
}

/** The compiler as plain JavaScript. Under tsx it takes three times as long, most of that spent on reading Binaryen. */
function compilerScript(): string {
  const { buildSync } = createRequire(import.meta.url)("esbuild") as typeof import("esbuild");
  return buildSync({
    entryPoints: [packagePath("device/compiler/build.ts")],
    bundle: true,
    packages: "external",
    format: "esm",
    // The script has no path, and finds the package as this file does.
    define: { "import.meta.url": JSON.stringify(import.meta.url) },
    write: false,
  }).outputFiles[0].text;
}

/** What the compiler shares with the installed package. */
function compilerHelpers(): string[] {
  return ["c-header.ts", "folding.ts"].map((name) => readFileSync(packagePath("device", name), "utf8"));
}

function buildFromSources(target: Target): string {
  // Whoever is changing the core wants it soon. CI tests it as it is shipped.
  const options = process.env.CI ? [target] : [target, "quick"];
  const inputs = JSON.stringify([
    options,
    ...coreTypeScript(target),
    ...filesUnder("device/compiler"),
    ...compilerHelpers(),
  ]);
  const cache = packagePath("node_modules", ".cache", "lifter");
  const folder = join(cache, createHash("sha256").update(inputs).digest("hex").slice(0, 16));
  if (existsSync(folder)) return folder;
  mkdirSync(cache, { recursive: true });
  const draft = mkdtempSync(join(cache, "draft-"));
  try {
    const command = ["--input-type=module", "-", draft, ...options];
    const { status, stderr } = spawnSync(process.execPath, command, {
      cwd: packagePath(),
      input: compilerScript(),
      encoding: "utf8",
    });
    if (status !== 0)
      throw new LifterError("shared/", `does not compile:\n${stderr.trim()}`, "See docs/internals/subset.md.");
    renameSync(draft, folder);
  } catch (error) {
    // Another process may have finished the same build first.
    if (!existsSync(folder)) throw error;
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
  return folder;
}

const folders: Partial<Record<Target, string>> = {};

export function generatedPath(target: Target, ...parts: string[]): string {
  const folder = (folders[target] ??= import.meta.url.endsWith(".ts") ? buildFromSources(target) : BUILT_FOLDER);
  if (!existsSync(folder)) throw new LifterError(folder, "the compiled core is missing", "Run `npm run build`.");
  return join(folder, target, ...parts);
}
