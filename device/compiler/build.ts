// Compiles shared/ and writes the results into a folder. `npm run build` runs this, so an installed package never does.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { BUILT_FOLDER, coreTypeScript } from "../generated.js";
import { writeC } from "./c-program.js";
import { readProgram } from "./read-program.js";
import { SubsetError } from "./refusal.js";

function build(folder: string): void {
  const program = readProgram(coreTypeScript());
  const inLink = (file: string): boolean => file.startsWith("shared/link/");
  for (const checked of [false, true]) {
    const into = join(folder, checked ? "checked" : "c");
    mkdirSync(into, { recursive: true });
    const primitives = checked ? "lifter_checked.h" : "lifter_primitives.h";
    for (const options of [
      { name: "lifter_core.h", include: primitives, wanted: (file: string) => !inLink(file) },
      { name: "lifter_link.h", include: "lifter_core.h", wanted: inLink },
    ]) {
      writeFileSync(join(into, options.name), writeC(program, { ...options, checked }));
    }
  }
}

try {
  build(process.argv[2] ?? BUILT_FOLDER);
} catch (error) {
  if (!(error instanceof SubsetError)) throw error;
  console.error(error.message);
  process.exitCode = 1;
}
