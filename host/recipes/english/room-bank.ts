// The rooms of training: simulated ones from a cupboard's ring to a bare hall's, and measured ones made the size of a home's.
import { simulateRoom } from "../../../sim/rooms.js";
import { readAudio } from "../../audio/read.js";
import { resample } from "../../audio/resample.js";
import { findAudio } from "../../files/audio-names.js";
import { between, fromDb, meanPower, type Random, seededRandom } from "../../../sim/sounds.js";
import { ENGLISH_FRONT_END } from "../../typed/english/phones.js";
import { Convolver, LONGEST_RESPONSE } from "./convolver.js";

const RATE: number = ENGLISH_FRONT_END.rate;
const SIMULATED_ROOMS: number = 1500;
/** A measured room is also played at these rates, which makes it smaller or larger. */
const MEASURED_RATES: number[] = [12000, 14000, 16000, 18000, 20000];
const MEASURED_SHARE: number = 0.3;
const DIRECT_SAMPLES: number = 40;

/** From the direct sound on. */
function fromOnset(response: Float64Array): Float32Array {
  const peak = response.reduce((most, sample) => Math.max(most, Math.abs(sample)), 0);
  const onset = Math.max(0, response.findIndex((sample) => Math.abs(sample) > peak / 4) - 4);
  return Float32Array.from(response.subarray(onset, onset + LONGEST_RESPONSE));
}

/** Most measured rooms are halls, so each is damped to ring for at most 0.3 to 1.4 s, and is heard from nearer or further. */
function furnished(response: Float32Array, random: Random): Float32Array {
  const keep = Math.exp(-Math.log(1000) / (0.3 * 4.7 ** random() * RATE));
  const damped = response.slice();
  for (let at = DIRECT_SAMPLES, gain = fromDb(between(random, -8, 3)); at < damped.length; at++)
    damped[at] *= gain *= keep;
  if (random() < 0.5) damped[0] += Math.sqrt(meanPower(damped) * damped.length) * fromDb(between(random, -14, 0));
  return damped;
}

export class RoomBank {
  private readonly convolver: Convolver = new Convolver();
  /** Each is made when it is first drawn. */
  private readonly simulated: Float32Array[] = [];

  private constructor(private readonly measured: Float32Array[]) {}

  /** @param folders of measured impulse responses */
  static async of(folders: string[]): Promise<RoomBank> {
    const measured: Float32Array[] = [];
    for (const file of (await Promise.all(folders.map((folder) => findAudio(folder)))).flat()) {
      const samples = (await readAudio(file, { rate: RATE, channel: 1 })).samples.subarray(0, 2 * RATE);
      measured.push(...MEASURED_RATES.map((rate) => fromOnset(resample(samples, rate, RATE))));
    }
    return new RoomBank(measured);
  }

  private simulatedRoom(number: number): Float32Array {
    const random = seededRandom(number);
    const [distance, reverberation] = [0.4 + 4.6 * random(), between(random, 0.2, 0.55) + 0.45 * random() ** 2];
    const response = simulateRoom({ rate: RATE, distance, reverberation }, random);
    return Float32Array.from(response.subarray(0, LONGEST_RESPONSE));
  }

  /** The signal as a microphone in one of the rooms hears it, with the direct sound not delayed. */
  reverberate(signal: Float32Array, random: Random): Float32Array {
    const { measured, simulated } = this;
    const number = Math.floor(random() * SIMULATED_ROOMS);
    const response =
      measured.length > 0 && random() < MEASURED_SHARE
        ? furnished(measured[Math.floor(random() * measured.length)], random)
        : (simulated[number] ??= this.simulatedRoom(number));
    return this.convolver.convolve(signal, response);
  }
}
