// Where the talker stands, and who else is talking: what `mix` and `eval` do to speech before they add any noise.
import { LifterError } from "../../device/errors.js";
import { activePower, convolve, type MixSettings } from "../../sim/mixing.js";
import { FURTHEST_METRES, NEAREST_METRES, simulateRoom } from "../../sim/rooms.js";
import { between, seededRandom } from "../../sim/sounds.js";
import { type AudioOptions, openAudio } from "../audio/read.js";
import { listRecordings } from "../files/dataset.js";
import { loadImpulse } from "./sources.js";

export interface RoomOptions {
  /** An audio file with the impulse response of a room or a microphone. */
  impulse?: string;
  /** In its place: the metres from the mouth to the microphone in a simulated living room, from 0.1 to 10. */
  distance?: number;
  /** A file, folder or manifest of other talk. With `distance` it comes from as far away, in the same kind of room. */
  rival?: string;
  /** Of the rival beside the speech, in dB, both without their pauses. The default is -15. */
  rivalLevel?: number;
  /** Chooses the room, and the stretches of noise and of the rival's talk. The default is 1. */
  seed?: number;
}

export type RoomMixing = Pick<MixSettings, "impulse" | "direct" | "rival" | "rivalLevel">;

export const DEFAULT_RIVAL_LEVEL: number = -15;
/** No more of a rival is read, as every thread gets a copy. */
const MOST_RIVAL_SECONDS: number = 180;

export const changesRoom = ({ impulse, distance, rival }: RoomOptions): boolean =>
  (impulse ?? distance ?? rival) !== undefined;

export function checkRoom({ impulse, distance, rival, rivalLevel }: RoomOptions): void {
  if (distance !== undefined && !(distance >= NEAREST_METRES && distance <= FURTHEST_METRES))
    throw new LifterError(
      "--distance",
      `${distance} is out of range`,
      `Give ${NEAREST_METRES} to ${FURTHEST_METRES} metres.`,
    );
  if (distance !== undefined && impulse !== undefined)
    throw new LifterError("--distance", "--impulse gives a room already", "Leave one of them out.");
  if (rivalLevel !== undefined && rival === undefined)
    throw new LifterError("--rival-level", "there is no rival talker", "Give --rival too.");
  if (rivalLevel !== undefined && !Number.isFinite(rivalLevel))
    throw new LifterError("--rival-level", `${rivalLevel} is no level`, "Give decibels, such as -15.");
  if (rival === "-")
    throw new LifterError("--rival", "standard input can be heard only once", "Save it to a file first.");
}

/** The recordings one after another, each at unit power. */
async function loadRival(input: string, rate: number, { raw, onWarning }: AudioOptions): Promise<Float64Array> {
  const talk = new Float64Array(MOST_RIVAL_SECONDS * rate);
  let length = 0;
  for (const { path } of await listRecordings(input, { onWarning })) {
    const start = length;
    for await (const samples of await openAudio(path, { rate, raw, onWarning })) {
      const kept = samples.subarray(0, talk.length - length);
      talk.set(kept, length);
      if ((length += kept.length) === talk.length) break;
    }
    const recording = talk.subarray(start, length);
    const mean = recording.reduce((sum, sample) => sum + sample, 0) / recording.length;
    const power = activePower(recording, rate);
    if (power > 0) recording.set(recording.map((sample) => (sample - mean) / Math.sqrt(power)));
    else length = start;
    if (length === talk.length) break;
  }
  if (length === 0) throw new LifterError(input, "this rival talker is digital silence", "Give a recording of talk.");
  return talk.slice(0, length);
}

export async function loadRoom(options: RoomOptions & AudioOptions, rate: number): Promise<RoomMixing> {
  const { impulse, distance, rival, rivalLevel = DEFAULT_RIVAL_LEVEL, seed = 1 } = options;
  const random = seededRandom(seed);
  const reverberation = between(random, 0.3, 0.6);
  const place = (metres: number): Float64Array => simulateRoom({ rate, distance: metres, reverberation }, random);
  const mixing: RoomMixing = distance === undefined ? {} : { impulse: place(distance), direct: 0 };
  if (impulse !== undefined) mixing.impulse = await loadImpulse(impulse, rate, options);
  if (rival === undefined) return mixing;
  const talk = await loadRival(rival, rate, options);
  if (distance === undefined) return { ...mixing, rival: talk, rivalLevel };
  const far = convolve(talk, place(distance)).subarray(0, talk.length);
  const gain = Math.sqrt(activePower(talk, rate) / activePower(far, rate));
  return { ...mixing, rival: far.map((sample) => gain * sample), rivalLevel };
}
