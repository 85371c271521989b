// What devices do to a stream, beyond its room and its other sounds: a chime before a command, a cheap microphone's
// faults, and recordings that begin and end close to what is said.
import { MICROPHONE_FAULTS } from "../../../sim/microphone-faults.js";
import { between, fromDb, meanPower, type Random } from "../../../sim/sounds.js";
import { RATE, type Stream } from "./streams.js";

/** The shares of commands with a chime, and of streams with a fault. */
const [CHIMED, FAULTY]: number[] = [0.12, 0.25];
/** Of the streams that are cut up, those whose pieces are padded with digital silence. */
const PADDED: number = 0.5;

const placeOf = (seconds: number): number => Math.max(0, Math.round(seconds * RATE));

/** One to three notes that end at `end`. */
function addChime(samples: Int16Array, end: number, level: number, random: Random): void {
  const [notes, length] = [Math.ceil(3 * random()), placeOf(between(random, 0.05, 0.18))];
  const [partials, decay] = [Math.ceil(6 * random() ** 2), length * between(random, 0.3, 3)];
  for (let note = 1; note <= notes && note * length <= end; note++) {
    const step = (2 * Math.PI * 350 * 6 ** random()) / RATE;
    for (let i = 0, at = end - note * length; i < length; i++, at++) {
      let sum = 0;
      for (let partial = 1; partial <= partials && partial * step < 3; partial++)
        sum += Math.sin(partial * step * i) / partial;
      samples[at] = Math.max(-32768, Math.min(32767, samples[at] + level * Math.exp(-i / decay) * sum));
    }
  }
}

export function withDevice({ samples, spans }: Stream, random: Random): Stream {
  spans.forEach(({ start, end }, index) => {
    if (random() >= CHIMED || start - (spans[index - 1]?.end ?? 0) < 1) return;
    const level = Math.sqrt(meanPower(samples, placeOf(start), placeOf(end))) * fromDb(between(random, -6, 12));
    addChime(samples, placeOf(start - between(random, 0, 0.4)), level, random);
  });
  const fault = MICROPHONE_FAULTS[Math.floor((random() / FAULTY) * MICROPHONE_FAULTS.length)];
  return { samples: fault ? fault(samples, RATE, random) : samples, spans };
}

/** A stream for each thing that is said, so that each is heard from a cold start. */
export function cutUp({ samples, spans }: Stream, random: Random): Stream[] {
  const padding = random() < PADDED ? RATE : 0;
  return spans.map(({ start, end, meaning }, index) => {
    const from = Math.max(spans[index - 1]?.end ?? 0, start - between(random, 0, 0.8));
    const to = Math.min(spans[index + 1]?.start ?? Infinity, end + between(random, 0, 1.2));
    const piece = samples.subarray(placeOf(Math.min(from, start)), placeOf(Math.max(to, end)));
    const padded = new Int16Array(piece.length + 2 * padding);
    padded.set(piece, padding);
    const shift = padding / RATE - Math.min(from, start);
    return { samples: padded, spans: [{ start: start + shift, end: end + shift, meaning }] };
  });
}
