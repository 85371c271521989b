// Builds a C program for a microcontroller and runs it to its end under QEMU, with a file in and a file out. Semihosting
// carries them, thousands of times as fast as an emulated serial line.
import { execFile } from "node:child_process";
import { copyFile, mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { cSource } from "../device/core-sources.js";
import { buildForArm } from "../device/cortex-m/toolchain.js";
import { LifterError } from "../device/errors.js";
import { type Processor, PROCESSORS } from "./processors.js";

export const BARE_FLAGS: string[] = ["-std=c99", "-O2", "-ffreestanding", "-fno-tree-loop-distribute-patterns"];

/** The status of a program that has no room for its input. */
const TOO_LARGE: number = 3;

/** Returns an ELF file. `files` holds main.c, and measured.c, whose code the link keeps apart. */
export function buildBareMetal(
  processor: Processor,
  files: Map<string, string>,
  flags: string[] = [],
): Promise<Uint8Array> {
  const support = ["emulator.h", "emulator.c", "emulator.ld"].map((name) => [name, cSource(`bench/${name}`)] as const);
  const { toolchain, flags: own, memory } = PROCESSORS[processor];
  const gcc = ["gcc", ...own, ...BARE_FLAGS, "-g", ...flags] as const;
  const link = [
    "-nostdlib",
    `-Wl,--defsym=code_start=${memory[0]},--defsym=data_start=${memory[1]}`,
    "-T",
    "emulator.ld",
  ];
  return buildForArm(
    Object.fromEntries([...support, ...files]),
    [
      [...gcc, "-c", "measured.c"],
      [...gcc, ...link, "emulator.c", "main.c", "measured.o", "-lgcc", "-o", "program.elf"],
    ],
    "program.elf",
    toolchain,
  );
}

/** Gives `job` a new folder, and removes it afterwards. */
export async function inScratchFolder<T>(job: (folder: string) => Promise<T>): Promise<T> {
  const folder = await mkdtemp(join(tmpdir(), "lifter-bench-"));
  try {
    return await job(folder);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

/** Runs a program on the file at `input`, and returns its output. Every instruction takes 256 ns of emulated time. */
export function runBareMetal(
  processor: Processor,
  elf: Uint8Array,
  input: string,
  seconds: number,
): Promise<Int32Array> {
  return inScratchFolder(async (cwd) => {
    await writeFile(join(cwd, "program.elf"), elf);
    await copyFile(input, join(cwd, "input"));
    const { qemu, machine } = PROCESSORS[processor];
    const args = [...machine, "-kernel", "program.elf", "-icount", "shift=8,sleep=off", "-semihosting"];
    args.push("-display", "none", "-serial", "none", "-monitor", "none");
    try {
      await promisify(execFile)(qemu, args, {
        cwd,
        timeout: Math.ceil(1000 * seconds),
        killSignal: "SIGKILL",
      });
    } catch (error) {
      throw explain(error as QemuFailure, processor);
    }
    return new Int32Array(new Uint8Array(await readFile(join(cwd, "output"))).buffer);
  });
}

/** QEMU is missing, or too old. */
export class NoEmulatorError extends LifterError {}

type QemuFailure = Error & { code?: string | number; killed?: boolean; stderr?: string };

function explain({ code, killed, stderr = "" }: QemuFailure, processor: Processor): LifterError {
  if (code === TOO_LARGE) {
    const problem = "it needs over 3 MB with its memory, more than the emulated board has";
    return new LifterError("model", problem, "Train a smaller one with --max-bytes.");
  }
  const { qemu, qemuPackage } = PROCESSORS[processor];
  const cure = `Install QEMU 7 or later: on Debian \`sudo apt install ${qemuPackage}\`, on macOS \`brew install qemu\`.`;
  if (code === "ENOENT") return new NoEmulatorError(qemu, "it is not on the PATH", cure);
  if (/unsupported machine/.test(stderr)) return new NoEmulatorError(qemu, `it has no ${processor}`, cure);
  const problem = killed ? "did not end in time" : `ended with status ${code} ${stderr.trim()}`.trim();
  return new LifterError(qemu, `the program for ${processor} ${problem}`, cure);
}
