import { readFileSync } from "node:fs";
import { GPIOPinState } from "rp2040js";
import { EmulatedPico } from "../../sim/pico/emulated-pico.js";
import { Tape } from "../../sim/pico/microphones.js";

/** The RP2040's boot ROM, as a binary file named by RP2040_BOOT_ROM. Skips without it, in CI too. */
export function needBootRom(context) {
  const path = process.env.RP2040_BOOT_ROM;
  if (path) return new Uint32Array(new Uint8Array(readFileSync(path)).buffer);
  console.log("      skipping the tests that need the RP2040's boot ROM (set RP2040_BOOT_ROM)");
  context.skip();
}

/** What a 12-bit converter leaves of samples. */
export const twelveBits = (samples) => samples.map((sample) => sample & ~15);

/** Runs an image with no host until it has heard `samples`. Returns what it printed, and each change of a pin. */
export function runAlone(uf2, rate, samples, { bootRom = undefined, pins = [], onStart = undefined } = {}) {
  const pico = new EmulatedPico(uf2, { tape: new Tape(rate, samples), bootRom });
  const seen = { usb: "", uart: "", changes: [], pico };
  for (const line of ["usb", "uart"]) {
    pico[line].listen({ data: (bytes) => (seen[line] += Buffer.from(bytes).toString("latin1")) });
  }
  for (const pin of pins) {
    pico.chip.gpio[pin].addListener((state, before) => {
      const isHigh = state === GPIOPinState.High;
      if (isHigh || before === GPIOPinState.High) seen.changes.push({ pin, isHigh, ms: pico.chip.nanos / 1e6 });
    });
  }
  onStart?.(pico.chip);
  const deadline = 1e9 * (samples.length / rate + 2);
  while (pico.tape.position < samples.length) {
    if (pico.chip.nanos > deadline) throw new Error("the Pico did not listen");
    pico.chip.run(1e7);
  }
  for (const line of ["usb", "uart"]) seen[line] = Buffer.from(seen[line], "latin1").toString();
  return seen;
}
