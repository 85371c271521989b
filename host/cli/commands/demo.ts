import type { Command } from "commander";
import { LifterError } from "../../../device/errors.js";
import { addAudioOptions, audioOptionsOf, type AudioFlags } from "../audio-options.js";
import { listOf, numberIn } from "../options.js";
import { print } from "../output.js";

interface Flags extends AudioFlags {
  said?: string;
  noise: string;
  snr?: number[];
  output?: string;
}

const NEXT_STEPS: string = `
These clips are synthetic (eSpeak NG), so they only illustrate. The README has figures for real speech.
Try your own voice:   lifter demo my-digits.wav --said "four one five"
Hear the noise:       lifter demo -o noisy
Teach it your words:  lifter train --help
`;

async function run(input: string | undefined, flags: Flags): Promise<void> {
  if (input === undefined && flags.said !== undefined) {
    throw new LifterError("--said", "it describes a recording, and none is given", "Name your WAV file too.");
  }
  const { demonstrate } = await import("../../demo/demo.js");
  const { demoTable } = await import("../../demo/table.js");
  const demo = await demonstrate({ ...flags, ...audioOptionsOf(flags), input, snrs: flags.snr ?? [10, 5, 0] });
  await print(`Spoken digits in ${flags.noise} noise, as the fixed-point core hears them. Fewer dB is noisier.\n\n`);
  await print(demoTable(demo) + (input === undefined ? NEXT_STEPS : ""));
}

export function register(program: Command): void {
  const command = program
    .command("demo")
    .description("add noise to speech, and show what is heard without and with compensation")
    .argument("[input]", "your own recording of English digits (default: synthetic clips)")
    .option("--said <words>", "what is said in it, so that errors can be marked")
    .option("--noise <noise>", "an audio file, or white, pink or engine", "pink")
    .option("--snr <list>", "comma-separated, in dB (default: 10,5,0)", listOf(numberIn(-60, 120)))
    .option("-o, --output <folder>", "save the noisy audio there");
  addAudioOptions(command).action(run);
}
