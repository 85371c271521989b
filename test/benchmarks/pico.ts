// Plays audio to each microphone of an emulated Pico, alone and with a host. Compares its words with the simulator's,
// and gives its load:
//   npx tsx test/benchmarks/pico.ts MODEL AUDIO [adc|i2s]
import { isDeepStrictEqual } from "node:util";
import { readAudio } from "../../host/audio/read.js";
import { LinkClient } from "../../host/board/link-client.js";
import { listen } from "../../host/board/listen.js";
import { PicoBoard } from "../../host/board/pico-board.js";
import { picoUf2 } from "../../host/export/pico.js";
import { loadModel } from "../../host/model/model.js";
import { Simulator } from "../../host/simulator.js";
import { EmulatedPico } from "../../sim/pico/emulated-pico.js";
import { Tape } from "../../sim/pico/microphones.js";
import { collect, PATIENT } from "../support/boards.js";
import { runAlone, twelveBits } from "../support/pico.js";

const [modelPath, audioPath, only] = process.argv.slice(2);
const model = await loadModel(modelPath);
const { rate } = model.frontEnd;
const audio = (await readAudio(audioPath, { rate })).samples;
// A pause at the end lets both finish the last utterance in the same way.
const samples = new Int16Array(audio.length + rate);
samples.set(audio);
const believed = (utterances) => utterances.filter(({ words }) => words.length > 0);
const simulate = (heard) => believed(new Simulator(model, { listening: true }).push(heard));
const wordsOf = (utterances) => utterances.flatMap(({ words }) => words.map(({ word }) => word));

/** Returns what describes the load from now until it is called. */
function timeLoad(chip) {
  const busy = [];
  chip.repeat(0, () => (busy.push(chip.busyNanos), 1e9));
  return () => {
    const loads = busy.slice(1).map((nanos, second) => (nanos - busy[second]) / 1e7);
    const mean = loads.reduce((sum, load) => sum + load) / loads.length;
    return `Load: mean ${mean.toFixed(1)} %, worst second ${Math.max(...loads).toFixed(1)} % of ${chip.clkSys / 1e6} MHz.`;
  };
}

console.log(`${(audio.length / rate).toFixed(1)} s, with ${wordsOf(simulate(samples)).length} words.`);
for (const microphone of only ? [only] : ["adc", "i2s"]) {
  const uf2 = await picoUf2(model, { microphone });
  const expected = simulate(microphone === "adc" ? twelveBits(samples) : samples);

  let loadAlone;
  const { usb: printed } = runAlone(uf2, rate, samples, { onStart: (chip) => (loadAlone = timeLoad(chip)) });
  const lines = printed.split("\r\n").filter((line) => line.includes("\t"));
  const same = isDeepStrictEqual(
    lines.map((line) => line.split("\t").slice(0, 2)),
    expected.map((utterance) => [wordsOf([utterance]).join(" "), utterance.confidence.toFixed(2)]),
  );
  console.log(`${microphone}, alone: the simulator's words and confidences: ${same}.`, loadAlone());

  const tape = new Tape(rate);
  const { usb, chip } = new EmulatedPico(uf2, { tape }).powerOn();
  const board = new PicoBoard(await LinkClient.open(usb, PATIENT), tape);
  await board.load(model, { listening: true });
  const load = timeLoad(chip);
  let overruns;
  const onCounters = (counters) => (overruns = counters.overruns);
  const heard = believed(await collect(listen(board, { input: [samples], onCounters })));
  await board.close();
  console.log(
    `${microphone}, with a host: ${overruns} overruns.`,
    `The simulator's words: ${isDeepStrictEqual(wordsOf(heard), wordsOf(simulate(samples)))};`,
    `its times and confidences too, at the microphone's depth: ${isDeepStrictEqual(heard, expected)}.`,
    load(),
  );
}
