// Music with real instruments: seeded pieces of bass, chords, tunes and drums, played by FluidSynth from a General MIDI font.
import { LifterError } from "../../../device/errors.js";
import { between, type Random } from "../../../sim/sounds.js";
import { loadLibrary } from "./native-library.js";

/** Times are in beats. */
interface Note {
  channel: number;
  key: number;
  velocity: number;
  start: number;
  length: number;
}

const FILES: string[] = ["libfluidsynth.so.3", "libfluidsynth.3.dylib", "libfluidsynth-3.dll"];
const SCALES: number[][] = [
  [0, 2, 4, 5, 7, 9, 11],
  [0, 2, 3, 5, 7, 8, 10],
  [0, 2, 3, 5, 7, 8, 11],
  [0, 2, 3, 5, 7, 9, 10],
];
const [BASS, CHORDS, TUNE, COUNTER_TUNE, DRUMS]: number[] = [0, 1, 2, 3, 9];
/** General MIDI's basses, and its first program that is a sound effect. */
const [FIRST_BASS, BASSES, FIRST_EFFECT]: number[] = [32, 12, 120];
/** Choirs, a synthetic voice, strings, reeds and brass are the most like speech, so they play more often. */
const VOICE_LIKE: number[] = [52, 53, 54, 85, 91, 40, 42, 48, 56, 57, 59, 60, 64, 65, 66, 68, 70, 71, 22, 29, 30];
const [KICK, SNARE, HI_HAT]: number[] = [36, 38, 42];

const whole = (random: Random, below: number): number => Math.floor(random() * below);

function compose(beats: number, random: Random): Note[] {
  const [scale, tonic, bar] = [SCALES[whole(random, SCALES.length)], 43 + whole(random, 12), 3 + whole(random, 2)];
  const keyOf = (degree: number): number => tonic + 12 * Math.floor(degree / 7) + scale[((degree % 7) + 7) % 7];
  const roots = Array.from({ length: Math.ceil(beats / bar) }, () => whole(random, 7));
  const notes: Note[] = [];
  const part = (channel: number, lengths: number[], keysAt: (root: number, count: number) => number[]): void => {
    const [loudness, legato, rests] = [between(random, 55, 105), between(random, 0.5, 1.05), 0.3 * random()];
    for (let start = 0, count = 0; start < beats; count++) {
      const length = lengths[whole(random, lengths.length)];
      for (const key of random() < rests ? [] : keysAt(roots[Math.floor(start / bar)], count))
        notes.push({ channel, key, velocity: Math.round(loudness + 20 * random()), start, length: length * legato });
      start += length;
    }
  };
  const rhythm = (): number[] => Array.from({ length: 3 }, () => [0.25, 0.5, 0.5, 1, 1, 1.5, 2][whole(random, 7)]);
  if (random() < 0.7) part(BASS, rhythm(), (root) => [keyOf(root - 7 + (random() < 0.3 ? 4 : 0))]);
  if (random() < 0.5) part(CHORDS, [random() < 0.5 ? bar : 1], (root) => [7, 9, 11].map((up) => keyOf(root + up)));
  else if (random() < 0.6) part(CHORDS, [0.5], (root, count) => [keyOf(root + 7 + 2 * (count % 3))]);
  for (const channel of random() < 0.4 ? [TUNE, COUNTER_TUNE] : [TUNE]) {
    let degree = 4 + whole(random, 14);
    part(channel, rhythm(), () => [keyOf((degree = Math.max(0, Math.min(22, degree + whole(random, 5) - 2))))]);
  }
  if (random() < 0.55) {
    const extra = 35 + whole(random, 47);
    part(DRUMS, [0.5], (_, count) => [HI_HAT, [KICK, extra, SNARE, HI_HAT][count % 4]]);
  }
  return notes;
}

/** Returns a function that plays a new piece of `length` samples. */
export function musicPlayer(font: string, rate: number): (length: number, random: Random) => Float32Array {
  const library = loadLibrary("FluidSynth", FILES, "fluidsynth and fluid-soundfont-gm");
  const call = (signature: string): ((...operands: unknown[]) => unknown) => library.func(signature);
  const settings = call("void* new_fluid_settings()")();
  call("int fluid_settings_setnum(void*, const char*, double)")(settings, "synth.sample-rate", rate);
  const synth = call("void* new_fluid_synth(void*)")(settings);
  if (call("int fluid_synth_sfload(void*, const char*, int)")(synth, font, 1) === -1)
    throw new LifterError(font, "FluidSynth cannot read it", "Give a General MIDI font, such as FluidR3_GM.sf2.");
  const reset = call("int fluid_synth_system_reset(void*)");
  const choose = call("int fluid_synth_program_change(void*, int, int)");
  const strike = call("int fluid_synth_noteon(void*, int, int, int)");
  const render = call("int fluid_synth_write_float(void*, int, float*, int, int, float*, int, int)");
  return (length, random) => {
    const beat = (60 * rate) / between(random, 60, 170);
    reset(synth);
    choose(synth, BASS, FIRST_BASS + whole(random, BASSES));
    for (const channel of [CHORDS, TUNE, COUNTER_TUNE])
      choose(
        synth,
        channel,
        random() < 0.4 ? VOICE_LIKE[whole(random, VOICE_LIKE.length)] : whole(random, FIRST_EFFECT),
      );
    // A velocity of 0 ends a note.
    const events = compose(length / beat, random)
      .flatMap((note) => [note, { ...note, velocity: 0, start: note.start + note.length }])
      .sort((a, b) => a.start - b.start || a.velocity - b.velocity);
    const [left, right] = [new Float32Array(length), new Float32Array(length)];
    let done = 0;
    for (const { channel, key, velocity, start } of events) {
      const until = Math.min(length, Math.round(start * beat));
      if (until > done) render(synth, until - done, left, done, 1, right, done, 1);
      done = until;
      strike(synth, channel, key, velocity);
    }
    return left.map((sample, i) => sample + right[i]);
  };
}
