// Models of typed commands, and synthetic people to say them.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { readAudio } from "../../host/audio/read.js";
import { Simulator } from "../../host/simulator.js";
import { compile } from "../../host/typed/compiling/compile.js";
import { mixSeeds } from "../../sim/mixing.js";
import { scratchFolder } from "./cli.js";

export const RATE = 16000;

export const KITCHEN = `
language: en
intents:
  setLight:
    data:
      - sentences: ["(turn|switch) {state} the {room} light[s]"]
      - sentences: ["make it dark"]
        slots: { state: false }
  setTimer:
    data:
      - sentences: ["set a timer for {minutes} minutes"]
lists:
  state:
    values: [{ in: "on", out: true }, { in: "off", out: false }]
  room:
    values: [kitchen, bedroom, { in: living room, out: lounge }]
  minutes:
    range: { from: 1, to: 300 }
`;

export const typedModel = (text = KITCHEN, options = {}) => compile({ text }, options);

/** Flite's reading of a text, or that of a voice of eSpeak NG, without the silence around it. The tests that call this need the program flite. */
export async function said(text, { voice = "rms", stretch = 1, espeak = undefined } = {}) {
  const path = join(scratchFolder(), "said.wav");
  if (espeak) execFileSync("espeak-ng", ["-v", espeak, "-w", path, text]);
  else execFileSync("flite", ["-voice", voice, "--setf", `duration_stretch=${stretch}`, "-t", text, "-o", path]);
  const { samples } = await readAudio(path, { rate: RATE });
  const loud = (sample) => Math.abs(sample) > 300;
  return samples.slice(Math.max(0, samples.findIndex(loud) - 400), samples.findLastIndex(loud) + 400);
}

/** Texts, samples, and pauses in seconds, one after another over a faint hiss. */
export async function scene(...parts) {
  const pieces = [];
  for (const part of parts) {
    pieces.push(
      typeof part === "number" ? new Int16Array(part * RATE) : typeof part === "string" ? await said(part) : part,
    );
  }
  return Int16Array.from(
    pieces.flatMap((piece) => [...piece]),
    (sample, i) => sample / 2 + (mixSeeds(i) % 41) - 20,
  );
}

/** What listening reports, with the second at which it did. */
export function listenTo(model, samples, options = {}) {
  const simulator = new Simulator(model, { listening: true, ...options });
  const heard = [];
  const note = (utterances, at) => heard.push(...utterances.map((one) => ({ ...one, at: at / RATE })));
  for (let at = 0; at < samples.length; at += 160) note(simulator.push(samples.subarray(at, at + 160)), at + 160);
  note(simulator.finish(), samples.length);
  return heard.map((one) => ({ ...one, text: one.event ?? one.words.map(({ word }) => word).join(" ") }));
}

export const reportsOf = (...args) => listenTo(...args).flatMap(({ text }) => text || []);
