// Moves the speaker away, in the living room that `lifter mix --distance` simulates by default.
import { convolve } from "../../../sim/mixing.js";
import { simulateRoom } from "../../../sim/rooms.js";
import { between, seededRandom } from "../../../sim/sounds.js";
import { roundSamples } from "../../audio/samples.js";
import { STUDIO_RATE } from "../api.js";
import { byId } from "./dom.js";

/** Its energy is 1, so that speech keeps about its level. */
function responseAt(distance: number): Float64Array {
  const random = seededRandom(1);
  const response = simulateRoom({ rate: STUDIO_RATE, distance, reverberation: between(random, 0.3, 0.6) }, random);
  const size = Math.sqrt(response.reduce((sum, sample) => sum + sample * sample, 0));
  return response.map((sample) => sample / size);
}

export class RoomPanel {
  private readonly slider: HTMLInputElement = byId("distance");
  private response?: Float64Array;
  /** The echoes of what has been heard, which fall on what is to come. */
  private tail: Float64Array = new Float64Array(0);

  constructor(onChange: () => void) {
    this.slider.oninput = () => this.describe();
    this.slider.onchange = () => {
      this.response = this.slider.valueAsNumber > 0 ? responseAt(this.slider.valueAsNumber) : undefined;
      onChange();
    };
    this.describe();
  }

  /** @param start the place of the samples in their input */
  carry(samples: Int16Array, start: number): Int16Array {
    if (start === 0 || !this.response) this.tail = new Float64Array(0);
    if (!this.response) return samples;
    const heard = convolve(samples, this.response);
    this.tail.subarray(0, heard.length).forEach((echo, at) => (heard[at] += echo));
    this.tail = heard.subarray(samples.length);
    return roundSamples(heard.subarray(0, samples.length));
  }

  private describe(): void {
    const metres = this.slider.valueAsNumber;
    byId("distance-value").textContent = this.slider.ariaValueText = metres > 0 ? `${metres} m` : "As is";
  }
}
