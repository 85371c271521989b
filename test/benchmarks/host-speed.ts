// CPU time on the host, in one run: `lifter features` beside sphinx_fe and meyda on one long 16 kHz file, typed commands
// beside pocketsphinx_batch with the same grammar, and how Lifter scales with the audio and with the commands.
// Needs `npm run build`, GNU time, sphinx_fe, pocketsphinx_batch and the corpus.
//   npm install --no-save meyda && npx tsx test/benchmarks/host-speed.ts COMMANDS RECORDINGS [MINUTES]
// RECORDINGS is a folder of those commands being said, as 16-bit mono WAV files at 16 kHz with a plain header.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join, parse, resolve } from "node:path";
import { packagePath } from "../../device/package-root.js";
import { readAudio } from "../../host/audio/read.js";
import { writeWav } from "../../host/audio/write-wav.js";
import { readDataset } from "../../host/files/dataset.js";
import { readCommands } from "../../host/typed/compiling/command-set.js";
import { scratchFolder } from "../support/cli.js";
import { corpusPath } from "../support/needs.js";
import { ACOUSTIC_MODEL, sphinxGrammar } from "../support/pocketsphinx.js";

assert.ok(process.argv.length > 3, "usage: host-speed.ts COMMANDS RECORDINGS [MINUTES]");
const [commandFile, recordings] = process.argv.slice(2, 4).map((path) => resolve(path));
const SECONDS = 60 * Number(process.argv[4] ?? 48);
const ROUNDS = 3;
const folder = scratchFolder();
const inFolder = (name) => join(folder, name);

/** A set's test files, with `gap` seconds of faint noise between them, over and over. */
async function longFile(set, seconds, gap) {
  const clips = [];
  for (const { path } of await readDataset(corpusPath(set, "test.tsv"))) clips.push(await readAudio(path));
  const { rate } = clips[0];
  let seed = 1;
  const samples = new Int16Array(seconds * rate).map(() => (seed = Math.imul(seed, 1664525) + 1013904223) >> 26);
  for (let at = 0, clip = 0; at < samples.length; clip++) {
    const next = clips[clip % clips.length].samples.subarray(0, samples.length - at);
    samples.set(next, at);
    at += next.length + gap * rate;
  }
  await writeWav(inFolder(`${set}-${seconds}.wav`), { rate, samples });
  return inFolder(`${set}-${seconds}.wav`);
}

/** User and system time of all threads, and the peak of resident memory, as GNU time gives them. */
function costOf(command) {
  const args = ["-f", "%U %S %M", "-o", inFolder("time"), ...command];
  const { status, stdout, stderr } = spawnSync("/usr/bin/time", args, { cwd: packagePath(), maxBuffer: 1 << 28 });
  assert.equal(status, 0, `${command.join(" ")}\n${stderr ?? "needs GNU time"}`);
  const [user, system, kilobytes] = readFileSync(inFolder("time"), "utf8").split(" ").map(Number);
  return { seconds: user + system, megabytes: kilobytes / 1024, stdout: String(stdout) };
}

/** Takes turns, so that a busy spell of the machine falls on all alike, and keeps each command's fastest run. */
function race(commands, rounds = ROUNDS) {
  const runs = Array.from({ length: rounds }, () => commands.map(costOf));
  return commands.map((_, at) => runs.map((run) => run[at]).sort((a, b) => a.seconds - b.seconds)[0]);
}

function show(name, audioSeconds, { seconds, megabytes }) {
  const speed = (audioSeconds / seconds).toFixed(0);
  console.log(
    `${name.padEnd(34)} ${seconds.toFixed(2).padStart(7)} s ${speed.padStart(6)} x real time ${megabytes.toFixed(0).padStart(5)} MB`,
  );
}

function target(claim, value, most) {
  console.log(`${value <= most ? "met   " : "MISSED"} ${claim}: ${value.toFixed(3)}, at most ${most}`);
  if (!(value <= most)) process.exitCode = 1;
}

const lifter = (...args) => [process.execPath, packagePath("dist/host/cli/main.js"), ...args];
const features = (file) => lifter("features", "--method", "none", file, "-o", inFolder("lifter.mfc"));
const sphinxSettings = "-mswav yes -nfft 512 -wlen 0.025 -nfilt 26 -transform dct -remove_noise no -remove_silence no";
const sphinxFe = (file) => ["sphinx_fe", ...sphinxSettings.split(" "), "-i", file, "-o", inFolder("sphinx.mfc")];
// meyda takes only frames of a power of two, and its results are not even written.
const MEYDA = `
  const meyda = Object.assign(require("meyda"), { sampleRate: 16000, bufferSize: 512, melBands: 26 });
  const file = require("node:fs").readFileSync(process.argv[1]);
  const samples = new Int16Array(file.buffer, file.byteOffset + 44, (file.length - 44) / 2);
  const frame = new Float32Array(512);
  for (let at = 0; at + 512 <= samples.length; at += 160) {
    frame.set(samples.subarray(at, at + 512));
    if (meyda.extract("mfcc", frame).length !== 13) process.exit(1);
  }`;

/** `more` has ten times as much to do as `less`. */
function scaling(name, less, more, mostMemory) {
  target(`${name}, time`, more.seconds / less.seconds, 10);
  if (mostMemory) target(`${name}, memory`, more.megabytes / less.megabytes, mostMemory);
}

async function raceFeatures() {
  const [speech, shortSpeech] = [await longFile("an4", SECONDS, 0), await longFile("an4", SECONDS / 10, 0)];
  const [tenth, ours, sphinx] = race([features(shortSpeech), features(speech), sphinxFe(speech)], 5);
  for (const name of ["lifter.mfc", "sphinx.mfc"])
    assert.ok(Math.abs(statSync(inFolder(name)).size / 52 - 100 * SECONDS) < 3);
  const [meyda] = race([[process.execPath, "-e", MEYDA, shortSpeech]], 1);
  show("lifter features", SECONDS, ours);
  show("lifter features, a tenth as long", SECONDS / 10, tenth);
  show("sphinx_fe", SECONDS, sphinx);
  show("meyda, a tenth as long", SECONDS / 10, meyda);
  target("features against sphinx_fe", ours.seconds / sphinx.seconds, 1);
  target("features against meyda, for the same length", ours.seconds / (10 * meyda.seconds), 0.1);
  scaling("features of ten times the audio", tenth, ours, 1.25);
}

async function raceDigits() {
  // Longer, because Node's heap takes about half an hour of this audio to reach its steady size.
  const seconds = 5 * SECONDS;
  const files = [await longFile("digits", seconds / 10, 1), await longFile("digits", seconds, 1)];
  const [tenth, whole] = race(
    files.map((file) => lifter("recognize", file)),
    1,
  );
  show("lifter recognize, digits", seconds, whole);
  show("the same, a tenth as long", seconds / 10, tenth);
  target("digits against real time", whole.seconds / seconds, 0.01);
  scaling("ten times the digits", tenth, whole, 1.25);
}

/** Lines of four words, the same in each run, from a vocabulary that grows with them. */
function madeUpCommands(count) {
  const dictionary = readFileSync(join(ACOUSTIC_MODEL, "../cmudict-en-us.dict"), "utf8").match(/^[a-z]{4,8}(?= )/gm);
  let seed = 1;
  const word = () => dictionary[((seed = Math.imul(seed, 1664525) + 1013904223) >>> 8) % dictionary.length];
  writeFileSync(
    inFolder(`${count}.txt`),
    Array.from({ length: count }, () => `${word()} ${word()} ${word()} ${word()}\n`).join(""),
  );
  return inFolder(`${count}.txt`);
}

async function raceTypedCommands() {
  const names = readdirSync(recordings).filter((name) => name.endsWith(".wav"));
  const paths = names.map((name) => join(recordings, name));
  const secondsOf = (files) => files.reduce((sum, path) => sum + statSync(path).size / 32000, 0);
  const tenthOfPaths = paths.filter((_, at) => at % 10 === 0);
  const compile = (file) => lifter("compile", file, "-o", inFolder(`${parse(file).name}.lifter`));
  const recognize = (file, inputs) => lifter("recognize", "-m", inFolder(`${parse(file).name}.lifter`), ...inputs);

  const { grammar, dictionary } = sphinxGrammar(await readCommands(commandFile));
  const ids = names.map((name) => `${parse(name).name}\n`).join("");
  for (const [name, text] of Object.entries({ grammar, dictionary, ids })) writeFileSync(inFolder(name), text);
  const batch = [
    ...["pocketsphinx_batch", "-hmm", ACOUSTIC_MODEL, "-fsg", inFolder("grammar"), "-dict", inFolder("dictionary")],
    ...["-adcin", "yes", "-adchdr", "44", "-cepdir", recordings, "-cepext", ".wav", "-ctl", inFolder("ids")],
    ...["-hyp", inFolder("heard")],
  ];
  const [compiling] = race([compile(commandFile)], 1);
  const [tenth, ours, sphinx] = race([recognize(commandFile, tenthOfPaths), recognize(commandFile, paths), batch], 2);
  const theirs = readFileSync(inFolder("heard"), "utf8")
    .replace(/ *\(.*/g, "")
    .split("\n");
  const alike = ours.stdout
    .trimEnd()
    .split("\n")
    .filter((line, at) => theirs[at] && line.split("\t")[1]?.toLowerCase() === theirs[at]);
  assert.ok(alike.length > names.length / 4, "the two did not hear the same commands");
  show("lifter recognize, typed commands", secondsOf(paths), ours);
  show("pocketsphinx_batch", secondsOf(paths), sphinx);
  console.log(
    `They gave the same words for ${alike.length} of ${names.length}. Compiling took ${compiling.seconds.toFixed(2)} s.`,
  );
  target("typed commands against pocketsphinx_batch", ours.seconds / sphinx.seconds, 0.25);
  scaling("ten times the recordings", tenth, ours);

  const lists = [100, 1000].map(madeUpCommands);
  scaling("compiling 1,000 commands against 100", ...race(lists.map(compile), 1));
  const [few, many] = race(
    lists.map((list) => recognize(list, paths)),
    1,
  );
  show("100 other commands", secondsOf(paths), few);
  show("1,000 other commands", secondsOf(paths), many);
  scaling("hearing 1,000 commands against 100", few, many);
}

await raceFeatures();
await raceTypedCommands();
await raceDigits();
