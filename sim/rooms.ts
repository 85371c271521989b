// The impulse response of a furnished room. The first echoes come from the image method (Allen and Berkley, 1979). The later
// ones are too many to tell apart, so they are noise with the energy that the images would have: 4 pi c / V a second.
import { bell, between, fromDb, type Random } from "./sounds.js";

export interface RoomSettings {
  rate: number;
  /** From the mouth to the microphone, in metres. */
  distance: number;
  /** The seconds in which sound dies away by 60 dB. Default: from 0.3 to 0.6, as in a living room. */
  reverberation?: number;
}

export const [NEAREST_METRES, FURTHEST_METRES]: number[] = [0.1, 10];
const SOUND_SPEED: number = 343;
const IMAGE_SECONDS: number = 0.05;
/** The response ends when it has died away by this share of 60 dB. */
const KEPT_DECAY: number = 0.9;
const WALL_CLEARANCE: number = 0.3;
/** Furniture moves each image by about this many metres, so that echoes do not line up as they do in an empty box. */
const SCATTER: number = 0.05;
const SINC_REACH: number = 4;
const [RUMBLE_HZ, DAMPING_HZ]: number[] = [50, 2500];

type Point = number[];

/** A room that can hold the distance, with the microphone on a shelf and the mouth at the height of a sitter or a stander. */
function furnish(distance: number, random: Random): { size: Point; microphone: Point; mouth: Point } {
  for (let stretch = 1; ; stretch *= 1.02) {
    const size = [stretch * between(random, 3.5, 7.5), stretch * between(random, 3, 5.5), between(random, 2.4, 3.1)];
    const microphone = [random() * size[0], between(random, 0.1, size[1] / 2), between(random, 0.7, 1.4)];
    const rise = Math.max(-distance, Math.min(distance, between(random, 1.1, 1.7) - microphone[2])) * 0.9;
    const [across, bearing] = [Math.sqrt(distance ** 2 - rise ** 2), 2 * Math.PI * random()];
    const mouth = [across * Math.cos(bearing), across * Math.sin(bearing), rise].map((by, i) => microphone[i] + by);
    if (mouth.every((at, i) => at > WALL_CLEARANCE && at < size[i] - WALL_CLEARANCE))
      return { size, microphone, mouth };
  }
}

function addEcho(response: Float64Array, delay: number, gain: number): void {
  const last = Math.min(response.length - 1, Math.floor(delay) + SINC_REACH);
  for (let at = Math.max(0, Math.ceil(delay) - SINC_REACH); at <= last; at++) {
    const angle = Math.PI * (at - delay);
    response[at] += angle === 0 ? gain : gain * (Math.sin(angle) / angle) * Math.cos(angle / SINC_REACH / 2) ** 2;
  }
}

/** Carpets and the air take the treble sooner. `decay` is its extra loss, in nats a sample. */
function dampTreble(response: Float64Array, rate: number, decay: number): void {
  const [slow, quick] = [RUMBLE_HZ, DAMPING_HZ].map((hertz) => 1 - Math.exp((-2 * Math.PI * hertz) / rate));
  for (let at = 0, rumble = 0, bass = 0; at < response.length; at++) {
    rumble += slow * (response[at] - rumble);
    bass += quick * (response[at] - rumble - bass);
    response[at] = bass + (response[at] - rumble - bass) * Math.exp(-decay * at);
  }
}

/** A room drawn from `random`. The direct sound is the first sample, and is about 1. */
export function simulateRoom(settings: RoomSettings, random: Random): Float64Array {
  const { rate, distance, reverberation = between(random, 0.3, 0.6) } = settings;
  const { size, microphone, mouth } = furnish(distance, random);
  const response = new Float64Array(Math.ceil(KEPT_DECAY * reverberation * rate));
  const decay = Math.log(1000) / reverberation;
  // A talker who faces the microphone sends it more than the walls get.
  const echoes = distance * fromDb(between(random, -4, 1));
  const reach = distance + IMAGE_SECONDS * SOUND_SPEED;
  const [xs, ys, zs] = size.map((side, axis) => {
    const most = Math.ceil(reach / side) + 1;
    return Array.from({ length: 2 * most + 1 }, (_, index) => {
      const cell = index - most;
      return cell * side + (cell % 2 ? side - mouth[axis] : mouth[axis]) - microphone[axis];
    });
  });
  response[0] = 1;
  for (const path of xs.flatMap((x) => ys.flatMap((y) => zs.map((z) => Math.hypot(x, y, z))))) {
    if (path < distance + 1e-6 || path > reach) continue;
    const late = Math.abs(path + SCATTER * bell(random) - distance) / SOUND_SPEED;
    const gain = ((echoes * fromDb(2 * bell(random))) / path) * Math.exp((-decay * path) / SOUND_SPEED);
    addEcho(response, late * rate, gain);
  }
  const density = Math.sqrt((4 * Math.PI * SOUND_SPEED) / (size[0] * size[1] * size[2] * rate));
  for (let at = Math.ceil(IMAGE_SECONDS * rate); at < response.length; at++)
    response[at] += echoes * density * bell(random) * Math.exp(-decay * (at / rate + distance / SOUND_SPEED));
  dampTreble(response, rate, (between(random, 0, 0.6) * decay) / rate);
  return response;
}
