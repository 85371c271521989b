// Runs the GNU tools for ARM, or for RISC-V, and keeps what they build under a hash of everything that went into it.
import { execFile } from "node:child_process";
import { createHash, randomUUID } from "node:crypto";
import { mkdir, mkdtemp, readFile, rename, rm, writeFile } from "node:fs/promises";
import { homedir, tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { LifterError } from "../errors.js";

/** Files by name. */
export type Files = Record<string, string | Uint8Array>;
/** A tool's name without its prefix, such as gcc or objcopy, and its arguments. */
export type ArmCommand = readonly [tool: string, ...args: string[]];

/** The prefix of its tools' names. */
export type Toolchain = "arm-none-eabi" | "riscv64-unknown-elf";

const TOOLCHAINS: Record<Toolchain, { name: string; install: string }> = {
  "arm-none-eabi": {
    name: "ARM",
    install:
      "Install the GNU Arm toolchain: on Debian `sudo apt install gcc-arm-none-eabi libnewlib-arm-none-eabi`, " +
      "on macOS `brew install --cask gcc-arm-embedded`.",
  },
  "riscv64-unknown-elf": { name: "RISC-V", install: "On Debian: `sudo apt install gcc-riscv64-unknown-elf`." },
};

/** The tools are missing, incomplete or too old. */
export class NoCompilerError extends LifterError {}

/** Returns what the tool prints. */
export async function runArmTool(
  [tool, ...args]: ArmCommand,
  cwd?: string,
  toolchain: Toolchain = "arm-none-eabi",
): Promise<string> {
  const [program, { name, install }] = [`${toolchain}-${tool}`, TOOLCHAINS[toolchain]];
  try {
    return (await promisify(execFile)(program, args, { cwd, maxBuffer: 1 << 26 })).stdout;
  } catch (error) {
    const { code, stderr = "" } = error as { code?: unknown; stderr?: string };
    if (code === "ENOENT") throw new NoCompilerError(program, `the ${name} compiler is not on the PATH`, install);
    if (/\.h: No such file|cannot find -l/.test(stderr)) {
      throw new NoCompilerError(program, "its C library is missing", install);
    }
    if (/unrecognized -mcpu/.test(stderr))
      throw new NoCompilerError(program, "it is too old for this processor", install);
    throw error;
  }
}

function cacheFolder(): string {
  return join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "lifter");
}

async function remember(path: string, bytes: Uint8Array): Promise<void> {
  const partial = `${path}.${randomUUID()}`;
  try {
    await mkdir(cacheFolder(), { recursive: true });
    await writeFile(partial, bytes);
    await rename(partial, path);
  } catch {
    // Without a cache that can be written, builds are only slower.
    await rm(partial, { force: true }).catch(() => {});
  }
}

/** Stands for a build's files and its `commands`, which may be any JSON. */
export function hashOfBuild(files: Files, commands: unknown): string {
  const hash = createHash("sha256").update(JSON.stringify(commands));
  for (const name of Object.keys(files).sort()) hash.update(`${name}:${files[name].length}:`).update(files[name]);
  return hash.digest("hex").slice(0, 32);
}

/** Runs `commands` in a folder that holds `files`, unless that was done before, and returns the file `product`. */
export async function buildForArm(
  files: Files,
  commands: readonly ArmCommand[],
  product: string,
  toolchain?: Toolchain,
): Promise<Uint8Array> {
  const cached = join(
    cacheFolder(),
    `${hashOfBuild(files, [await runArmTool(["gcc", "--version"], undefined, toolchain), commands])}-${product}`,
  );
  const known = await readFile(cached).catch(() => undefined);
  if (known?.length) return known;

  const folder = await mkdtemp(join(tmpdir(), "lifter-build-"));
  try {
    for (const [name, content] of Object.entries(files)) await writeFile(join(folder, name), content);
    for (const command of commands) await runArmTool(command, folder, toolchain);
    const built = await readFile(join(folder, product));
    await remember(cached, built);
    return built;
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
