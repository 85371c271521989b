// The noise that is added to what the recogniser hears. It is never played, nor added to a take.
import { SYNTHETIC_NOISES, synthesiseNoise } from "../../../sim/noises.js";
import { roundSamples } from "../../audio/samples.js";
import { STUDIO_RATE } from "../api.js";
import { KEPT_SECONDS } from "./capture.js";
import { byId, make, Notes, onChosenFiles } from "./dom.js";
import { decodeFile, fromDbfs, powerOf } from "./sound.js";

/** A loop whose power is 1. */
function normalised(sound: Int16Array | Float64Array): Float32Array {
  const gain = 1 / Math.sqrt(powerOf(sound));
  const mean = Float64Array.from(sound).reduce((sum, sample) => sum + sample, 0) / sound.length;
  return Float32Array.from(sound, (sample) => gain * (sample - mean));
}

export class NoisePanel {
  private readonly kind: HTMLSelectElement = byId("noise-kind");
  private readonly slider: HTMLInputElement = byId("noise-level");
  private readonly notes: Notes = new Notes("noise-notes");
  /** By their places in the list. */
  private readonly loops: (Float32Array | undefined)[] = [];
  private speechLevel: number = -Infinity;

  constructor(private readonly onChange: () => void) {
    this.kind.append(...SYNTHETIC_NOISES.map((name) => make("option", { selected: name === "pink" }, name)));
    this.kind.onchange = this.slider.onchange = onChange;
    this.slider.oninput = () => this.describe();
    onChosenFiles("open-noise", "noise-file", ([file]) => this.notes.attempt(() => this.load(file)));
    this.describe();
  }

  /** @param start the place of the samples in their input, so that the same input gets the same noise */
  addTo(samples: Int16Array, start: number): Int16Array {
    if (this.isOff()) return samples;
    const { selectedIndex, value } = this.kind;
    const loop = (this.loops[selectedIndex] ??= normalised(synthesiseNoise(value, STUDIO_RATE)));
    const gain = Math.sqrt(fromDbfs(this.slider.valueAsNumber));
    return roundSamples(Float64Array.from(samples, (sample, at) => sample + gain * loop[(start + at) % loop.length]));
  }

  /** In dBFS, of the last command that was understood. */
  setSpeechLevel(level: number): void {
    this.speechLevel = level;
    this.describe();
  }

  private isOff(): boolean {
    return this.slider.value === this.slider.min;
  }

  private describe(): void {
    const level = this.slider.valueAsNumber;
    const ratio = Math.round(this.speechLevel - level);
    const relation = `, SNR ${ratio} dB`;
    const text = this.isOff() ? "None" : `−${-level} dBFS${Number.isFinite(ratio) ? relation : ""}`;
    byId("noise-value").textContent = this.slider.ariaValueText = text;
  }

  private async load(file: File): Promise<void> {
    const sound = await decodeFile(file, KEPT_SECONDS);
    if (powerOf(sound) === 0) throw new Error(`${file.name}: it is silent. Choose another noise.`);
    this.loops[this.kind.length] = normalised(sound);
    this.kind.append(make("option", { selected: true }, file.name));
    this.onChange();
  }
}
