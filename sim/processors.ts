// The processors that programs can be built for and run on under QEMU.
import type { Toolchain } from "../device/cortex-m/toolchain.js";

export type Processor = "cortex-m4" | "cortex-m0" | "cortex-m55" | "rv32imc";

export interface ProcessorFacts {
  toolchain: Toolchain;
  flags: string[];
  qemu: string;
  /** The Debian package that has it. */
  qemuPackage: string;
  machine: string[];
  /** Where its code goes, and its 4 MB of data. */
  memory: [code: number, data: number];
}

const arm = (flags: string, machine: string, data: number = 0x20000000): ProcessorFacts => ({
  toolchain: "arm-none-eabi",
  flags: ["-mthumb", ...flags.split(" ")],
  qemu: "qemu-system-arm",
  qemuPackage: "qemu-system-arm",
  machine: machine.split(" "),
  memory: [0, data],
});

export const PROCESSORS: Record<Processor, ProcessorFacts> = {
  "cortex-m4": arm("-mcpu=cortex-m4", "-M mps2-an386"),
  // A micro:bit, given the memory of the others.
  "cortex-m0": arm("-mcpu=cortex-m0", "-M microbit -global nrf51-soc.sram-size=4194304"),
  "cortex-m55": arm("-mcpu=cortex-m55 -mfloat-abi=hard", "-M mps3-an547", 0x21000000),
  rv32imc: {
    toolchain: "riscv64-unknown-elf",
    flags: ["-march=rv32imc", "-mabi=ilp32"],
    qemu: "qemu-system-riscv32",
    qemuPackage: "qemu-system-misc",
    machine: ["-M", "virt", "-bios", "none"],
    memory: [0x80000000, 0x80400000],
  },
};
