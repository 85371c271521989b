// Strangers and real rooms: typed commands, wake phrases and five takes, against talk and household sounds.
import { join } from "node:path";
import { compile, loadModel, openAudio, recognize, Simulator, train } from "../../../host/index.js";
import { resampleAudio } from "../../../host/audio/read.js";
import { mean } from "../../support/equations.js";
import { kept, speech, takesOf, testNoises, wordError } from "./bench.js";
import { ORDER_COMMANDS, readOrders, scoreOrders } from "./orders.js";
import { noisySet } from "./sets.js";
import { ARABIC_SPEAKERS } from "./stranger-tables.js";

export const TEN_WORDS = "yes no up down left right on off stop go".split(" ");
export const DIGITS = "zero one two three four five six seven eight nine".split(" ");

const typed = (words, network) => compile({ text: words.join("\n") }, { network });
const testTakes = (...path) => takesOf(speech, "test", ...path);
const atRate = (takes, rate) => takes.map((take) => ({ ...take, audio: resampleAudio(take.audio, rate) }));
const percent = (flags) => 100 * mean(flags.map(Number));

export const noisyCommands = async () => noisySet(await testTakes("commands-tenth.tsv"), await testNoises(16000));

export async function typedWords(network) {
  const [model, takes, others] = [
    await typed(TEN_WORDS, network),
    await testTakes("commands.tsv"),
    await testTakes("other-words.tsv"),
  ];
  const byWord = TEN_WORDS.map((word) => takes.filter(({ words }) => words[0] === word)).map((some) => ({
    error: wordError(model, some),
    count: some.length,
  }));
  const worst = Math.max(...byWord.map(({ error }) => error));
  return {
    clean: byWord.reduce((sum, { error, count }) => sum + error * count, 0) / takes.length,
    worst,
    worstWord: TEN_WORDS[byWord.findIndex(({ error }) => error === worst)],
    noise: wordError(model, await noisyCommands()),
    narrow: wordError(model, atRate(atRate(takes, 8000), 16000)),
    digits: wordError(await typed(DIGITS, network), await testTakes("digits.tsv")),
    others: wordError(await typed([...new Set(others.map(({ words }) => words[0]))], network), others),
  };
}

function heardListening(simulator, samples) {
  simulator.reset();
  return [...simulator.push(samples), ...simulator.finish()].filter(({ words }) => words.length > 0);
}

export async function typedOrders(network) {
  const model = await compile(ORDER_COMMANDS, { network });
  const listener = new Simulator(model, { listening: true });
  const figures = { bytes: model.bytes.length };
  for (const set of ["orders", "orders-kitchen"]) {
    const [whole, listened] = [[], []];
    for await (const { slots: said, audio } of readOrders(join(speech, "test"), set)) {
      whole.push({ said, heard: (await recognize(audio, { model })).slots ?? {} });
      listened.push({ said, heard: heardListening(listener, audio.samples)[0]?.slots ?? {} });
    }
    figures[set] = { ...scoreOrders(whole), listening: scoreOrders(listened).understood };
  }
  return figures;
}

/** Each take is heard from a cold start. */
function listenToTakes(model, takes) {
  const simulator = new Simulator(model, { listening: true });
  const texts = atRate(takes, model.frontEnd.rate).map(({ audio }) =>
    heardListening(simulator, audio.samples)
      .flatMap(({ words }) => words.map(({ word }) => word))
      .join(" "),
  );
  return {
    missed: percent(texts.map((text, at) => text !== takes[at].words.join(" "))),
    accepted: percent(texts.map((text) => text !== "")),
  };
}

async function falseReports(model, file) {
  const simulator = new Simulator(model, { listening: true });
  const { rate } = model.frontEnd;
  let [count, length] = [0, 0];
  const note = (utterances) => (count += utterances.filter(({ words }) => words.length > 0).length);
  for await (const samples of await openAudio(join(speech, "test", file), { rate })) {
    note(simulator.push(samples));
    length += samples.length;
  }
  note(simulator.finish());
  return (count * 3600 * rate) / length;
}

async function inRealRooms(model, known, unknown) {
  return {
    missed: listenToTakes(model, known).missed,
    accepted: unknown && listenToTakes(model, unknown).accepted,
    talk: await falseReports(model, "talk.wav"),
    sounds: await falseReports(model, "sounds.wav"),
    music: await falseReports(model, "music.wav"),
  };
}

export async function typedListening(network) {
  return inRealRooms(
    await typed(TEN_WORDS, network),
    await testTakes("commands.tsv"),
    await testTakes("other-words.tsv"),
  );
}

export async function wakeWord(wake) {
  return inRealRooms(await compile(undefined, { wake }), await testTakes(`${wake}.tsv`));
}

export async function digitsListening(which) {
  const model = which === "bundled" ? await loadModel() : await typed(DIGITS, "full");
  return inRealRooms(model, await testTakes("digits.tsv"), await testTakes("commands-tenth.tsv"));
}

/** Means over the speakers, each with a model of five takes of ten words. */
export async function arabic(command) {
  const rows = [];
  for (const speaker of ARABIC_SPEAKERS) {
    const [takes, test, unknown] = await Promise.all(
      ["train", "test", "unknown"].map((part) => testTakes(`arabic-${speaker}/${part}.tsv`)),
    );
    const model = await kept(`arabic-${speaker}-${command}`, () =>
      command === "train" ? train(takes) : compile(undefined, { takes }),
    );
    rows.push({
      error: wordError(model, atRate(test, model.frontEnd.rate)),
      ...(await inRealRooms(model, test, unknown)),
    });
  }
  return Object.fromEntries(Object.keys(rows[0]).map((key) => [key, mean(rows.map((row) => row[key]))]));
}
