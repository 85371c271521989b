// The export targets. The command line and the studio's page read this table, so it imports nothing.

export interface TargetTraits {
  /** Its own flags of `lifter export`, by their options' names. Other targets refuse them. */
  flags: readonly string[];
  /** The files that users make their own, which a second export keeps. */
  portFiles: readonly string[];
  /** Whether the user's code gets slots' values as C enums. */
  hasEnums?: boolean;
  /** What the studio offers, if anything: a file, the one folder within it if it is a zip, and what to do with it. */
  download?: { file: string; folder?: string; nextStep: string };
}

export const TARGETS = {
  arduino: {
    flags: ["steering"],
    portFiles: [],
    hasEnums: true,
    download: {
      file: "Lifter.zip",
      folder: "Lifter",
      nextStep: "In the Arduino IDE, choose Sketch, Include Library, Add .ZIP Library.",
    },
  },
  c: {
    flags: ["steering"],
    portFiles: ["Makefile", "CMakeLists.txt"],
    hasEnums: true,
    download: { file: "lifter-c.zip", folder: "lifter-c", nextStep: "Unpack it, and run `make check` in its folder." },
  },
  "cortex-m": {
    flags: ["words", "sensitivity", "steering"],
    portFiles: ["board.c", "board.h", "memory.ld", "Makefile"],
    hasEnums: true,
  },
  espruino: { flags: ["pin", "chip", "link", "pack", "steering"], portFiles: [] },
  esphome: {
    flags: ["sensitivity"],
    portFiles: ["lifter.yaml", "secrets.yaml"],
    download: {
      file: "lifter-esphome.zip",
      folder: "lifter-esphome",
      nextStep: "Unpack it, put your network in secrets.yaml, and run `esphome run lifter.yaml`.",
    },
  },
  pico: {
    flags: ["words", "sensitivity", "microphone", "gain", "gpio", "button", "firmware", "steering"],
    portFiles: ["app.c", "Makefile"],
    hasEnums: true,
    download: {
      file: "lifter.uf2",
      nextStep: "Hold BOOTSEL, plug the Pico in, and drag the file onto it. It has the sensitivity that is set above.",
    },
  },
} satisfies Record<string, TargetTraits>;

export type Target = keyof typeof TARGETS;

export const TARGET_NAMES: Target[] = Object.keys(TARGETS) as Target[];

export function traitsOf(target: Target): TargetTraits {
  return TARGETS[target];
}
