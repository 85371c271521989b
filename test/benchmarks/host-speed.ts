// CPU time on the host: `lifter features` beside sphinx_fe and meyda on one long 16 kHz file, digit recognition
// against real time, and how both scale with the length of the audio. Needs `npm run build`, sphinx_fe and the corpus.
//   npm install --no-save meyda && npx tsx test/benchmarks/host-speed.ts [MINUTES]
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../../device/package-root.js";
import { readAudio } from "../../host/audio/read.js";
import { writeWav } from "../../host/audio/write-wav.js";
import { readDataset } from "../../host/files/dataset.js";
import { scratchFolder } from "../support/cli.js";
import { corpusPath } from "../support/needs.js";

const SECONDS = 60 * Number(process.argv[2] ?? 100);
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
  const { status, stderr } = spawnSync("/usr/bin/time", args, { cwd: packagePath(), maxBuffer: 1 << 28 });
  assert.equal(status, 0, `${command.join(" ")}\n${stderr ?? "needs GNU time"}`);
  const [user, system, kilobytes] = readFileSync(inFolder("time"), "utf8").split(" ").map(Number);
  return { seconds: user + system, megabytes: kilobytes / 1024 };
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

function target(claim, value, met) {
  console.log(`${met ? "met   " : "MISSED"} ${claim}: ${value.toFixed(2)}`);
  if (!met) process.exitCode = 1;
}

const lifter = (...args) => [process.execPath, packagePath("dist/host/cli/main.js"), ...args];
const features = (file) => lifter("features", "--method", "none", file, "-o", inFolder("lifter.csv"));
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

const [speech, shortSpeech] = [await longFile("an4", SECONDS, 0), await longFile("an4", SECONDS / 10, 0)];
const [tenth, ours, sphinx] = race([features(shortSpeech), features(speech), sphinxFe(speech)]);
const rows = readFileSync(inFolder("lifter.csv"), "latin1").split("\n").length - 2;
assert.ok(Math.abs(rows - 100 * SECONDS) < 3 && Math.abs(statSync(inFolder("sphinx.mfc")).size / 52 - rows) < 3);
const [meyda] = race([[process.execPath, "-e", MEYDA, speech]], 1);
show("lifter features", SECONDS, ours);
show("lifter features, a tenth as long", SECONDS / 10, tenth);
show("sphinx_fe", SECONDS, sphinx);
show("meyda", SECONDS, meyda);

// Longer, because Node's heap takes about half an hour of this audio to reach its steady size.
const DIGIT_SECONDS = 3 * SECONDS;
const digits = [await longFile("digits", DIGIT_SECONDS / 10, 1), await longFile("digits", DIGIT_SECONDS, 1)];
const [shortRun, longRun] = race(
  digits.map((file) => lifter("recognize", file)),
  1,
);
show("lifter recognize", DIGIT_SECONDS, longRun);
show("lifter recognize, a tenth as long", DIGIT_SECONDS / 10, shortRun);

target(
  "features take at most 2 times sphinx_fe's time",
  ours.seconds / sphinx.seconds,
  ours.seconds <= 2 * sphinx.seconds,
);
target("features take at most 0.1 of meyda's time", ours.seconds / meyda.seconds, ours.seconds <= meyda.seconds / 10);
target(
  "recognition runs at 100 times real time or more",
  DIGIT_SECONDS / longRun.seconds,
  longRun.seconds <= DIGIT_SECONDS / 100,
);
for (const [name, short, long] of [
  ["features", tenth, ours],
  ["recognition", shortRun, longRun],
]) {
  const [time, memory] = [long.seconds / short.seconds, long.megabytes / short.megabytes];
  target(`${name}: ten times the audio takes at most 11 times as long`, time, time <= 11);
  target(`${name}: and at most 1.25 times the memory`, memory, memory <= 1.25);
}
