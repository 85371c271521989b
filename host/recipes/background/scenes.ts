// What the panel's models listen to: sounds set in a room, through a microphone that may have a fault.
import { MICROPHONE_FAULTS } from "../../../sim/microphone-faults.js";
import { activePower, mixSpeech } from "../../../sim/mixing.js";
import { between, colouredNoise, meanPower, type Random, roomResponse, stretch } from "../../../sim/sounds.js";

export const LEAD_SECONDS: number = 0.55;
const LEVEL: number = 1500;

export const pick = <T>(choices: T[], random: Random): T => choices[Math.floor(random() * choices.length)];

export function joined(parts: Int16Array[]): Int16Array {
  const whole = new Int16Array(parts.reduce((sum, { length }) => sum + length, 0));
  parts.reduce((at, part) => (whole.set(part, at), at + part.length), 0);
  return whole;
}

export function atLevel(samples: Int16Array | Float64Array, rate: number): Int16Array {
  const gain = LEVEL / Math.sqrt(activePower(samples, rate) + 1e-9);
  const scaled = new Int16Array(samples.length);
  for (let i = 0; i < scaled.length; i++) scaled[i] = Math.max(-32768, Math.min(32767, gain * samples[i]));
  return scaled;
}

/** A word or two out of some talk, cut at its quietest moments. */
export function snippet(talk: Int16Array, rate: number, random: Random): Int16Array {
  const block = rate / 50;
  const quietest = (from: number, to: number): number => {
    const blocks = Array.from({ length: to - from }, (_, at) => (from + at) * block);
    return blocks.reduce((a, b) => (meanPower(talk, b, b + block) < meanPower(talk, a, a + block) ? b : a)) / block;
  };
  const first = Math.floor(random() * (talk.length / block - 70));
  const start = quietest(first, first + 15);
  const reach = start + Math.floor(between(random, 12, 35));
  const cut = talk.slice(start * block, (quietest(reach, reach + 15) + 1) * block);
  return cut.map((sample, i) => sample * Math.min(1, i / block, (cut.length - i) / block));
}

/** A beep, a buzz, a struck note or a short tune. */
export function tones(rate: number, random: Random): Int16Array {
  const notes = random() < 0.6 ? 1 : Math.floor(between(random, 2, 7));
  const spacing = between(random, 0.1, 0.45) * rate;
  const length = Math.floor(0.08 * 11 ** random() * rate);
  const decay = random() < 0.5 ? Infinity : between(random, 0.08, 0.5) * rate;
  const [partials, slope] = [random() < 0.5 ? 1 : 12, between(random, 0.7, 2)];
  const key = partials === 1 ? 200 * 18 ** random() : 110 * 8 ** random();
  const sound = new Float64Array(Math.ceil((notes - 1) * spacing) + length);
  for (let note = 0; note < notes; note++) {
    const step = (2 * Math.PI * key * 2 ** (note && between(random, -0.7, 0.7))) / rate;
    for (let partial = 1; partial <= partials && partial * step < 3; partial++) {
      let amplitude = partial ** -slope;
      for (let i = 0, at = Math.floor(note * spacing); i < length; i++, amplitude *= 1 - 1 / decay)
        sound[at + i] += amplitude * Math.sin(partial * step * i);
    }
  }
  return atLevel(sound, rate);
}

/** Half of the rooms are quiet. The rest have a recorded noise, or echo, or a faulty microphone. */
export function room(rate: number, noises: Int16Array[], random: Random): (sound: Int16Array) => Int16Array {
  const kind = random();
  const noisy = kind < 0.3;
  const noise = noisy ? pick(noises, random) : colouredNoise(2 * rate, rate, random);
  const snr = noisy ? between(random, 6, 18) : between(random, 20, 45);
  const impulse = kind > 0.9 ? roomResponse(rate, random) : undefined;
  const fault = kind >= 0.3 && kind < 0.5 ? pick(MICROPHONE_FAULTS, random) : undefined;
  const speed = random() < 0.4 ? between(random, 0.87, 1.15) : 1;
  return (sound) => {
    const seed = Math.floor(random() * 2 ** 31);
    const voice = atLevel(speed === 1 ? sound : stretch(sound, speed), rate);
    const heard = mixSpeech(voice, { rate, noise, snr, impulse, pad: LEAD_SECONDS, seed }).noisy;
    return fault ? fault(heard, rate, random) : heard;
  };
}
