// Commands in an unbroken stream from across a room, and sentences that are near a command.
import { join } from "node:path";
import { openAudio, resampleAudio } from "../../../host/audio/read.js";
import { compile, Simulator, train } from "../../../host/index.js";
import { Convolver } from "../../../host/recipes/english/convolver.js";
import { trimmed } from "../../../host/recipes/typed-confidence/phrases.js";
import { joined, levelled, RATE } from "../../../host/recipes/typed-confidence/streams.js";
import { simulateRoom } from "../../../sim/rooms.js";
import { between, colouredNoise, fromDb, seededRandom } from "../../../sim/sounds.js";
import * as house from "../../support/near-misses.js";
import { listenTo, said, scene, typedModel } from "../../support/typed.js";
import { kept, speech, takesOf } from "./bench.js";
import { ORDER_COMMANDS, readOrders } from "./orders.js";
import { ARABIC_SPEAKERS, FAR_SCENES, WAKE_WORDS } from "./stranger-tables.js";
import { TEN_WORDS } from "./strangers.js";

const [LEVEL, HUM_DB, GAP_SECONDS, OTHER_SECONDS] = [1000, -30, 4, 600];
const spread = (items, count) => items.filter((_, at) => at % Math.ceil(items.length / count) === 0);
const textOf = (words) => words.map(({ word }) => word).join(" ");
const sorted = (slots = {}) => JSON.stringify(Object.entries(slots).sort());

let convolver;
function fromAfar(samples, random) {
  const room = simulateRoom({ rate: RATE, distance: between(random, 2, 4) }, random);
  return (convolver ??= new Convolver()).convolve(
    joined([samples, new Float32Array(RATE / 2)]),
    Float32Array.from(room),
  );
}

const otherSounds = new Map();
async function otherSound(file) {
  if (!otherSounds.has(file)) {
    const pieces = [];
    for await (const samples of await openAudio(join(speech, "test", file), { rate: RATE }))
      if (pieces.push(samples.slice()) && pieces.reduce((sum, { length }) => sum + length, 0) > OTHER_SECONDS * RATE)
        break;
    otherSounds.set(file, levelled(fromAfar(joined(pieces), seededRandom(2))));
  }
  return otherSounds.get(file);
}

/** For each take, whether its `answer` was missed and whether another was given. */
async function listenInScene(model, takes, sceneName, answerOf) {
  const [random, [file, decibels] = []] = [seededRandom(1), FAR_SCENES[sceneName]];
  const [hum, other] = [colouredNoise(20 * RATE, RATE, random), file && (await otherSound(file))];
  const simulator = new Simulator(model, { listening: true, inputRate: RATE });
  let at = 0;
  return takes.map(({ samples, answer }) => {
    const voice = levelled(sceneName === "near" ? trimmed(samples) : fromAfar(trimmed(samples), random));
    const part = joined([
      new Float32Array((GAP_SECONDS * RATE) / 2),
      voice,
      new Float32Array((GAP_SECONDS * RATE) / 2),
    ]);
    const [humGain, gain] = [fromDb(HUM_DB), fromDb(decibels)];
    for (let i = 0; i < part.length; i++, at++)
      part[i] = LEVEL * (part[i] + humGain * hum[at % hum.length] + (other ? gain * other[at % other.length] : 0));
    const heard = simulator.push(Int16Array.from(part, (sample) => Math.max(-32768, Math.min(32767, sample))));
    const answers = heard.filter(({ words }) => words.length > 0).map(answerOf);
    return { failed: answers.join() !== answer, wrong: answers.some((given) => given !== answer) };
  });
}

async function wordTakes(count, ...path) {
  return spread(await takesOf(speech, "test", ...path), count).map(({ audio, words }) => ({
    samples: resampleAudio(audio, RATE).samples,
    answer: words.join(" "),
  }));
}

async function* runsOf(task) {
  if (task.startsWith("orders")) {
    const takes = [];
    for await (const { slots, audio } of readOrders(join(speech, "test"), "orders"))
      takes.push({ samples: audio.samples, answer: sorted(slots) });
    yield [
      await compile(ORDER_COMMANDS, { network: task === "orders" ? "full" : "small" }),
      spread(takes, 170),
      ({ slots }) => sorted(slots),
    ];
  } else if (task === "words") {
    yield [await compile({ text: TEN_WORDS.join("\n") }), await wordTakes(300, "commands.tsv")];
  } else if (task === "wake") {
    for (const wake of WAKE_WORDS) yield [await compile(undefined, { wake }), await wordTakes(100, `${wake}.tsv`)];
  } else {
    for (const speaker of ARABIC_SPEAKERS) {
      const takes = await takesOf(speech, "test", `arabic-${speaker}/train.tsv`);
      const model = await kept(`arabic-${speaker}-${task}`, () =>
        task === "train" ? train(takes) : compile(undefined, { takes }),
      );
      yield [model, await wordTakes(50, `arabic-${speaker}/test.tsv`)];
    }
  }
}

/** By scene, the percentages that were missed or wrong, and wrong. */
export async function far(task) {
  const outcomes = Object.fromEntries(Object.keys(FAR_SCENES).map((name) => [name, []]));
  for await (const [model, takes, answerOf = ({ words }) => textOf(words)] of runsOf(task)) {
    for (const name in outcomes) outcomes[name].push(...(await listenInScene(model, takes, name, answerOf)));
  }
  const percent = (all, kind) => (100 * all.filter((one) => one[kind]).length) / all.length;
  return Object.fromEntries(
    Object.entries(outcomes).map(([name, all]) => [
      name,
      { failed: percent(all, "failed"), wrong: percent(all, "wrong") },
    ]),
  );
}

/** The percentage of sentences, each in every voice, for which `counts` holds of what was obeyed. */
async function shareOf(model, texts, counts) {
  let count = 0;
  for (const voice of house.VOICES) {
    for (const [at, text] of texts.entries())
      count += +counts(
        listenTo(model, await scene(1, await said(text, { voice }), 1.5)).filter(({ intent }) => intent),
        text,
        at,
      );
  }
  return (100 * count) / (texts.length * house.VOICES.length);
}

export async function nearMisses(rivals) {
  const [commands, timer] = await Promise.all(
    [house.HOUSE_COMMANDS.join("\n"), house.NUMBER_COMMAND].map((text) =>
      typedModel(text, { rivals: rivals === "with" }),
    ),
  );
  const numbers = house.NUMBERS.map((number) => house.NUMBER_COMMAND.replace(/{.*}/, `${number}`));
  return {
    obeyed: await shareOf(commands, house.NEAR_MISSES, (heard) => heard.length > 0),
    lost: await shareOf(commands, house.HOUSE_COMMANDS, (heard, text) => heard[0]?.intent !== text),
    numbersWrong: await shareOf(timer, numbers, (heard, _, at) =>
      heard.some(({ slots }) => slots.n !== house.NUMBERS[at]),
    ),
    numbersLost: await shareOf(timer, numbers, (heard) => heard.length === 0),
  };
}
