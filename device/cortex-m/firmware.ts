// The bare-metal firmware: its sources for a user to build, and the image that runs under QEMU.
import { readdirSync, readFileSync } from "node:fs";
import { DEFAULT_SENSITIVITY } from "../../shared/listening/results.js";
import { commandsHeader } from "../c-commands.js";
import { coreSources } from "../core-sources.js";
import type { Names } from "../names.js";
import { packagePath } from "../package-root.js";
import { buildForArm, type Files } from "./toolchain.js";

export interface FirmwareSettings {
  model: Uint8Array;
  /** The stages to link, as a mask. */
  stages: number;
  workBytes: number;
  uploadBytes: number;
  /** For listening with no host: the words in each utterance (0 for any number), and the sensitivity. */
  words?: number;
  sensitivity?: number;
  /** The model's names. Default: none. */
  names?: Names;
  /** Whether the app and the host can steer. Default: true. */
  steering?: boolean;
}

const SOURCES: string[] = ["startup.c", "board.c", "main.c", "model.S"];
const COMPILE: string[] = ["-mthumb", "-std=c99", "-O2", "-Wall", "-Wextra", "-ffreestanding"];
const LINK: string[] = ["-fno-tree-loop-distribute-patterns", "-nostdlib", "-T", "firmware.ld"];

const MAKEFILE: string = `CPU = cortex-m4
SOURCES = ${SOURCES.join(" ")}
CFLAGS = -mcpu=$(CPU) ${COMPILE.join(" ")}
LDFLAGS = ${LINK.join(" ")}

firmware.bin: firmware.elf
\tarm-none-eabi-objcopy -O binary $< $@

firmware.elf: $(SOURCES) $(wildcard *.h *.ld) model.lifter Makefile
\tarm-none-eabi-gcc $(CFLAGS) $(LDFLAGS) $(SOURCES) -lgcc -o $@

run: firmware.elf
\tqemu-system-arm -M mps2-an386 -display none -serial pty -kernel $<

.PHONY: run
`;

function configuration(settings: FirmwareSettings): string {
  const { stages, workBytes, uploadBytes, words, sensitivity, names, steering = true } = settings;
  return `// The stages that the model's method needs. With -1, every method is linked.
#define LIFTER_STAGES (${stages})
// RAM for the recogniser. A recording waits there too, while the serial line catches up.
#define LIFTER_WORK_BYTES ${workBytes}
// RAM for trying another model, which the host sends over the link.
#define LIFTER_UPLOAD_BYTES ${uploadBytes}
// With no host attached: the number of words in each utterance (0 for any), and the sensitivity (0 to 100).
#define LIFTER_WORDS ${words ?? 0}
#define LIFTER_SENSITIVITY ${sensitivity ?? DEFAULT_SENSITIVITY}
// Whether the model has intents, which lifter_commands.h then lists.
#define LIFTER_HAS_COMMANDS ${Number(Boolean(names?.intents?.length))}
// Whether the functions of steering.h are linked, and a host can steer.
#define LIFTER_STEERING ${Number(steering)}
`;
}

/** Everything that `make` needs. */
export function firmwareSources(settings: FirmwareSettings): Files {
  const folder = packagePath("device", "cortex-m", "firmware");
  return {
    ...Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(`${folder}/${name}`, "utf8")])),
    ...Object.fromEntries(coreSources({ link: true })),
    "lifter_commands.h": commandsHeader(settings.names ?? { words: [] }),
    "config.h": configuration(settings),
    "model.lifter": settings.model,
    Makefile: MAKEFILE,
  };
}

/** The flash of the emulated board: 4 MB, of which the code takes under 256 KB. */
const EMULATED_MODEL_BYTES: number = (4 << 20) - (256 << 10);

/** An image of flash for QEMU's mps2-an386, with every method, and with `model` if there is room for it. */
export async function emulatedFirmware(model: Uint8Array = new Uint8Array()): Promise<Uint8Array> {
  const settings = { model: new Uint8Array(), stages: -1, workBytes: 2 << 20, uploadBytes: 2_000_000 };
  const wraps = "-Wl,--wrap=board_start,--wrap=board_serial_read,--wrap=board_serial_write";
  const code = await buildForArm(
    { ...firmwareSources(settings), "line.c": readFileSync(packagePath("device", "cortex-m", "emulator-line.c")) },
    [
      ["gcc", "-mcpu=cortex-m4", ...COMPILE, ...LINK, ...SOURCES, "line.c", wraps, "-lgcc", "-o", "firmware.elf"],
      ["objcopy", "-O", "binary", "firmware.elf", "firmware.bin"],
    ],
    "firmware.bin",
  );
  const padding = new Uint8Array(-code.length & 3);
  return model.length > EMULATED_MODEL_BYTES ? code : Buffer.concat([code, padding, model]);
}
