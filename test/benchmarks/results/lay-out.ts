// Lays out what `npm run results` reads, from public corpora as their makers publish them. docs/results.md names them.
//   npx tsx test/benchmarks/results/lay-out.ts DOWNLOADS CORPUS SPEECH
// A corpus that is missing from DOWNLOADS is named and passed over. Manifests point into DOWNLOADS.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { basename, dirname, join, parse, resolve } from "node:path";
import { writeFileAtomic } from "../../../host/files/atomic.js";
import { readAudio, writeWav } from "../../../host/index.js";
import { concatenate } from "../../support/core.js";
import { layOutFilters, layOutNoise, layOutRoom } from "./lay-out-noises.js";

const [downloads, corpus, speech] = process.argv.slice(2).map((path) => resolve(path));
const RATE = 16000;
const NOISE_STRIDE = 104_729;
const TALKERS = /^(116|700|1255|1585|1630|1650|1651|1686|1701|2506|3660|3663)\/.*\.flac$/;
/** FLAC files that the reference decoder refuses. */
const INVALID_ALEXAS = [32, 33, 34, 126, 127, 128, 129, 142, 144, 229, 272, 273, 274, 275];
const DIGITS = "zero one two three four five six seven eight nine".split(" ");

const filesIn = (folder, pattern) =>
  readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((path) => pattern.test(path))
    .sort()
    .map((path) => join(folder, path));
const folderOf = (path) => basename(dirname(path));
const samplesOf = async (path) => (await readAudio(path, { rate: RATE })).samples;
const writeRows = (path, rows) => writeFileAtomic(path, rows.map((row) => `${row.join("\t")}\n`).join(""));
const writeTest = (name, rows) => writeRows(join(speech, "test", name), rows);

async function joinAudio(name, paths) {
  const parts = [];
  for (const path of paths) parts.push(await samplesOf(path));
  await writeWav(join(speech, "test", name), { rate: RATE, samples: concatenate(parts) });
}

/** Its makers set each speaker's first five takes aside for testing. Takes 10 to 49 are trained on. */
async function spokenDigits(folder) {
  const takes = filesIn(join(folder, "recordings"), /\.wav$/).map((path) => {
    const [digit, speaker, take] = parse(path).name.split("_");
    return {
      row: [path, DIGITS[Number(digit)], speaker],
      part: Number(take) < 5 ? "test" : Number(take) >= 10 && "train",
    };
  });
  for (const wanted of ["train", "test"])
    await writeRows(
      join(corpus, "digits", `${wanted}.tsv`),
      takes.filter(({ part }) => part === wanted).map(({ row }) => row),
    );
}

async function an4(folder) {
  const paths = new Map(filesIn(join(folder, "wav"), /\.(wav|sph)$/).map((path) => [parse(path).name, path]));
  for (const part of ["train", "test"]) {
    const lines = readFileSync(join(folder, `etc/an4_${part}.transcription`), "utf8").matchAll(/^(.*)\((.*)\)\s*$/gm);
    const rows = [...lines].map(([, text, id]) => [
      paths.get(id),
      text
        .replace(/<\/?s>/g, "")
        .trim()
        .toLowerCase(),
      id.split("-")[1],
    ]);
    await writeRows(join(corpus, "an4", `${part}.tsv`), rows);
  }
}

/** The files of `_unknown_` have their word before their speaker. */
async function speechCommands(folder) {
  const rows = filesIn(folder, /_nohash_.*\.wav$/).map((path) => {
    const unknown = folderOf(path) === "_unknown_";
    return {
      unknown,
      row: [path, ...[...(unknown ? [] : [folderOf(path)]), ...basename(path).split("_")].slice(0, 2)],
    };
  });
  const [commands, others] = [false, true].map((wanted) =>
    rows.filter(({ unknown }) => unknown === wanted).map(({ row }) => row),
  );
  await writeTest("commands.tsv", commands);
  await writeTest(
    "commands-tenth.tsv",
    commands.filter((_, at) => at % 10 === 0),
  );
  await writeTest("other-words.tsv", others);
  await writeTest(
    "digits.tsv",
    others.filter(([, word]) => DIGITS.includes(word)),
  );
}

async function wakeWords(folder) {
  for (const word of ["alexa", "computer", "snowboy"]) {
    const paths = filesIn(join(folder, "audio", word), /\.(wav|flac)$/);
    const valid = paths.filter((path) => word !== "alexa" || !INVALID_ALEXAS.includes(Number(parse(path).name)));
    await writeTest(
      `${word}.tsv`,
      valid.map((path) => [path, word]),
    );
  }
}

/** The benchmark's SNR compares the loudest blocks of 2,048 samples. */
function loudestBlock(samples) {
  const energies = new Float64Array((samples.length >> 11) + 1);
  samples.forEach((sample, at) => (energies[at >> 11] += sample ** 2));
  return Math.max(...energies.subarray(0, -1));
}

/** The first 120 orders are kept for tuning. The rest get the kitchen's noise at 6, 9 and so on to 24 dB in turn. */
async function orders(folder) {
  const labels = JSON.parse(readFileSync(join(folder, "data/label/label.json"), "utf8"));
  const kitchen = await samplesOf(join(folder, "data/noise/kitchen.wav"));
  const rows = [];
  for (const [at, path] of [...filesIn(join(folder, "data"), /clean\/.*\.wav$/).entries()].slice(120)) {
    const [name, samples] = [basename(path), await samplesOf(path)];
    const noise = kitchen.subarray((at * NOISE_STRIDE) % (kitchen.length - samples.length)).subarray(0, samples.length);
    const gain = Math.sqrt(loudestBlock(samples) / loudestBlock(noise)) / 10 ** ((6 + 3 * (at % 7)) / 20);
    await writeWav(join(speech, "test/orders", name), { rate: RATE, samples });
    const sum = Float64Array.from(samples, (sample, i) => sample + gain * noise[i]);
    const scale = 16384 / sum.reduce((peak, sample) => Math.max(peak, Math.abs(sample)));
    const noisy = Int16Array.from(sum, (sample) => Math.round(scale * sample));
    await writeWav(join(speech, "test/orders-kitchen", name), { rate: RATE, samples: noisy });
    rows.push([
      name,
      JSON.stringify(labels[name].slots, (_, value) => (typeof value === "string" ? value.trim() : value)),
    ]);
  }
  for (const set of ["orders", "orders-kitchen"]) await writeTest(`${set}.slots`, rows);
}

/** Speakers 1 to 4 are kept for tuning. */
async function arabic(folder) {
  const takesOf = (words) =>
    words.flatMap((word) =>
      filesIn(join(folder, "dataset", word), /\.wav$/).map((path) => {
        const [speaker, , take] = parse(path).name.split("_").map(Number);
        return { row: [path, word, speaker], speaker, take };
      }),
    );
  const known = takesOf("close down left no open right start stop up yes".split(" "));
  const parts = {
    train: known.filter(({ take }) => take <= 5),
    test: known.filter(({ take }) => take > 5),
    unknown: takesOf(["cancel", "next", "previous", "zoom in"]),
  };
  for (const speaker of [5, 6, 7, 8, 9, 10]) {
    for (const [part, takes] of Object.entries(parts))
      await writeTest(
        `arabic-${speaker}/${part}.tsv`,
        takes.filter((take) => take.speaker === speaker).map(({ row }) => row),
      );
  }
}

async function noises(folder, files) {
  for (const [name, file] of Object.entries(files)) await layOutNoise(corpus, name, [join(folder, file)]);
}

/** Folds 1 to 3 are trained on. */
async function esc10(folder) {
  const byName = (a, b) => (basename(a) < basename(b) ? -1 : 1);
  await joinAudio("sounds.wav", filesIn(folder, /(^|\/)[45]-[^/]*\.(ogg|wav)$/).sort(byName));
  await layOutNoise(corpus, "helicopter", filesIn(folder, /(^|\/)1-172649-[^/]*\.(ogg|wav)$/));
}

const SOURCES = {
  "free-spoken-digit-dataset": spokenDigits,
  an4,
  speech_commands_test_set: speechCommands,
  "LibriSpeech/dev-other": (folder) => joinAudio("talk.wav", filesIn(folder, TALKERS)),
  "ESC-10": esc10,
  _background_noise_: (folder) => noises(folder, { machine: "exercise_bike.wav", kitchen: "doing_the_dishes.wav" }),
  "blanket/data/resources/sounds": (folder) =>
    noises(folder, { cafe: "coffee-shop.ogg", traffic: "city.ogg", rain: "rain.ogg" }),
  "STL/src/reverb/IR/mono/little_endian": (folder) => layOutRoom(corpus, join(folder, "meeting50.IR")),
  "wake-word-benchmark": wakeWords,
  "speech-to-intent-benchmark": orders,
  "arabic-speech-commands-dataset": arabic,
};

if (!speech) throw new Error("usage: lay-out.ts DOWNLOADS CORPUS SPEECH");
await layOutFilters(corpus);
for (const [name, layOut] of Object.entries(SOURCES)) {
  if (existsSync(join(downloads, name))) await layOut(join(downloads, name));
  else console.error(`${name} is not in ${downloads}`);
}
