// The Pico's program: its sources, and their build. It has every method, so one program serves every model.
import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { commandsHeader } from "../c-commands.js";
import { coreSources } from "../core-sources.js";
import type { Files } from "../cortex-m/toolchain.js";
import type { Names } from "../names.js";
import { packagePath } from "../package-root.js";
import { obtain, type Recipe } from "../prebuilt.js";

export const NAMES_STAMP: string = "lifter names ";
/** In every program since the first release's. */
export const SETTINGS_STAMP: string = "lifter settings 2";

const FOLDER: string = packagePath("device", "pico", "firmware");
/** What it shares with the firmware for other Cortex-M boards. */
const COMMON: string[] = ["board.h", "loop.h", "startup.c", "steering.h"];
const FLAGS: string[] = [
  ...["-mcpu=cortex-m0plus", "-mthumb", "-std=c99", "-O2", "-Wall", "-Wextra", "-ffreestanding"],
  // These keep each function of overlay.ld in a section of its own.
  ...["-ffunction-sections", "-fno-ipa-icf", "-fno-inline-functions-called-once"],
  ...["-fno-tree-loop-distribute-patterns", "-nostdlib", "-T", "pico.ld"],
];

const programNames = (): string[] => [...readdirSync(FOLDER), ...COMMON].filter((name) => /\.[cS]$/.test(name)).sort();

function makefile(): string {
  return `SOURCES = $(wildcard *.c *.S)
FLAGS = ${FLAGS.join(" ")}

# Then: lifter export --target pico --firmware firmware.bin -o .
firmware.bin: firmware.elf
\tarm-none-eabi-objcopy -O binary $< $@

firmware.elf: $(SOURCES) $(wildcard *.h *.ld) Makefile
\tarm-none-eabi-gcc $(FLAGS) $(sort $(SOURCES)) -lgcc -o $@
`;
}

/** A program that is built with a model's enums carries this, so that it is not put beside a model with others. */
export function namesStamp(names: Names): string {
  return `${NAMES_STAMP}${createHash("sha256").update(commandsHeader(names)).digest("hex").slice(0, 16)}`;
}

function stampedHeader(names: Names | undefined): string {
  if (!names) return commandsHeader({ words: [] });
  const stamp = `__attribute__((used)) static const char lifter_names_stamp[] = "${namesStamp(names)}";`;
  return commandsHeader(names).replace(/#endif\n$/, `// The export checks this against its model.\n${stamp}\n\n$&`);
}

/** The core's functions that no typed model runs, and those that only open a model. */
function overlaySections(core: string): string {
  const names = core.split(/^\/\/ ---- shared\//m).flatMap((file) => {
    const isOtherDecoder = /^(whole-word|compensation)\/(?!compensator)/.test(file);
    const defined = Array.from(file.matchAll(/^(?:static|LIFTER_NOINLINE) \w+ (\w+)\(/gm), ([, name]) => name);
    return defined.filter((name) => isOtherDecoder || /^(bind|check)/.test(name));
  });
  return names.map((name) => `*(.text.${name} .text.${name}.*)\n`).join("");
}

/** Everything that `make` needs. */
export function picoSources(names?: Names): Files {
  const read = (folder: string, name: string): [string, string] => [name, readFileSync(`${folder}/${name}`, "utf8")];
  const core = coreSources({ link: true });
  return {
    ...Object.fromEntries(readdirSync(FOLDER).map((name) => read(FOLDER, name))),
    ...Object.fromEntries(COMMON.map((name) => read(packagePath("device", "cortex-m", "firmware"), name))),
    ...Object.fromEntries(core),
    "overlay.ld": overlaySections(core.get("lifter_core.h")!),
    "lifter_commands.h": stampedHeader(names),
    Makefile: makefile(),
  };
}

export function picoRecipe(): Recipe {
  return {
    files: picoSources(),
    commands: [
      ["gcc", ...FLAGS, ...programNames(), "-lgcc", "-o", "firmware.elf"],
      ["objcopy", "-O", "binary", "firmware.elf", "firmware.bin"],
    ],
    product: "firmware.bin",
  };
}

/** The boot block and the program, with nothing attached. */
export function picoProgram(): Promise<Uint8Array> {
  return obtain("pico", picoRecipe());
}
