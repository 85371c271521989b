import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const parent: string = fileURLToPath(new URL("..", import.meta.url));
const root: string = existsSync(join(parent, "package.json")) ? parent : join(parent, "..");

/** A path inside the package, whether this code runs from its sources or from dist/. */
export function packagePath(...parts: string[]): string {
  return join(root, ...parts);
}
