// Models from five takes, against what rooms, microphones and habits do. Each test is one kind of trouble, in small.
import assert from "node:assert/strict";
import { readAudio } from "../../../host/audio/read.js";
import { resample } from "../../../host/audio/resample.js";
import { loadModel } from "../../../host/model/model.js";
import { spotting } from "../../../host/model/spotting.js";
import { Simulator } from "../../../host/simulator.js";
import { train } from "../../../host/whole-word/train.js";
import { RECENT_SOUND } from "../../../shared/whole-word/search/evidence-kinds.js";
import { bell, seededRandom } from "../../../sim/sounds.js";
import { concatenate, noiseOf } from "../../support/core.js";
import { range } from "../../support/equations.js";
import { corpusPath, needCorpus } from "../../support/needs.js";

const DIGITS = "zero one two three four five six seven eight nine".split(" ");
const WORDS = ["one", "four", "five", "seven"];
const RATE = 8000;

const toSamples = (values) => Int16Array.from(values, (value) => Math.max(-32768, Math.min(32767, Math.round(value))));
const pause = (seconds) => new Int16Array(seconds * RATE);
const powerOf = (values) => values.reduce((sum, value) => sum + value * value, 0) / values.length;

function atLevel(values, level = 1500) {
  const gain = level / Math.sqrt(powerOf(Array.from(values)));
  return toSamples(Array.from(values, (value) => gain * value));
}

function withNoise(samples, name = "pink", level = 27, from = 0) {
  const noise = noiseOf(name);
  const gain = level / Math.sqrt(powerOf(noise));
  return toSamples(Array.from(samples, (value, i) => value + (i < from ? 0 : gain * noise[i % noise.length])));
}

const recorded = async (word, number, speaker) =>
  (await readAudio(corpusPath(`digits/wav/${DIGITS.indexOf(word)}_${speaker}_${number}.wav`))).samples;

async function say(phrase, number, gap = 0.03) {
  const words = await Promise.all(phrase.split(" ").map((word) => recorded(word, number, "george")));
  return concatenate(words.flatMap((word) => [pause(gap), atLevel(word)]).slice(1));
}

async function fiveTakes(phrases, { microphone = (samples) => samples, silence = 0.4, gap = 0.03, ...options } = {}) {
  const takes = [];
  for (const phrase of phrases) {
    for (const number of range(5)) {
      const samples = microphone(
        withNoise(concatenate([pause(silence), await say(phrase, 15 + number, gap), pause(silence)])),
      );
      takes.push({ path: `${phrase}-${number}`, words: phrase.split(" "), audio: { rate: RATE, samples } });
    }
  }
  return train(takes, options);
}

const apart = (sounds, gap = 1) =>
  withNoise(concatenate([pause(1), ...sounds.flatMap((sound) => [sound, pause(gap)])]));

function heardBy(model, samples) {
  const simulator = new Simulator(model, { listening: true });
  return [...simulator.push(samples), ...simulator.finish()].flatMap(
    ({ words, event }) => event ?? words.map(({ word }) => word),
  );
}

/** Says each phrase twice, and allows one of them to be missed but none to be wrong. */
async function assertObeys(
  model,
  phrases,
  { voice = (samples) => samples, microphone = (samples) => samples, gap = 0.03 } = {},
) {
  const said = [...phrases, ...phrases];
  const sounds = await Promise.all(said.map((phrase, at) => say(phrase, 20 + Math.floor(at / phrases.length), gap)));
  const heard = heardBy(model, microphone(apart(sounds.map(voice)))).join();
  const allowed = [said, ...said.map((_, at) => said.toSpliced(at, 1))].map(String);
  assert.ok(allowed.includes(heard), `heard ${heard}`);
}

function gainControl(samples) {
  let envelope = 0;
  return samples.map((sample) => {
    envelope = Math.max(Math.abs(sample), envelope * Math.exp(-1 / (0.3 * RATE)));
    return sample * Math.min(10, 6000 / Math.max(envelope, 1));
  });
}

function eightBits(samples) {
  const random = seededRandom(samples.length);
  return samples.map((sample) => 256 * Math.round(sample / 256 + 0.5 * bell(random)));
}

const tone = (hertz, seconds, partials = 1, decay = Infinity) =>
  range(seconds * RATE).map((i) =>
    range(partials).reduce(
      (sum, k) =>
        sum + (Math.exp(-i / (decay * RATE)) * Math.sin((2 * Math.PI * hertz * (k + 1) * i) / RATE)) / (k + 1),
      0,
    ),
  );

describe("listening in real rooms", () => {
  let model;
  before(async function () {
    needCorpus(this);
    model = await fiveTakes(WORDS);
  });

  const random = seededRandom(1);
  for (const [trouble, changes] of Object.entries({
    "later takes": {},
    "a fast clock or a raised voice": { voice: (samples) => toSamples(resample(samples, 8800, RATE)) },
    "a slow clock": { voice: (samples) => toSamples(resample(samples, 7200, RATE)) },
    "gain control": { microphone: gainControl },
    "a radio's ticks": {
      microphone: (samples) => samples.map((value, i) => value + (i % 819 < 16 ? 1500 * bell(random) : 0)),
    },
    clipping: { microphone: (samples) => toSamples(Array.from(samples, (value) => 16 * value)) },
  })) {
    it(`obeys despite ${trouble}`, () => assertObeys(model, WORDS, changes));
  }

  it("learns from takes of eight bits, with seconds of hiss around them", async () => {
    await assertObeys(await fiveTakes(WORDS, { microphone: eightBits, silence: 2 }), WORDS, { microphone: eightBits });
  });

  for (const recordedGap of [0.03, 0.3]) {
    it(`hears a phrase recorded with a gap of ${recordedGap} s, with a pause or none, but not its halves`, async () => {
      const phrases = ["seven one", "seven four", "zero one"];
      const own = await fiveTakes(phrases, { gap: recordedGap, epochs: 15 });
      assert.deepEqual(own.words, phrases.toSorted());
      for (const gap of [0.03, 0.25]) await assertObeys(own, phrases, { gap });
      assert.deepEqual(
        heardBy(own, apart(await Promise.all(["seven", "one", "zero", "four"].map((half) => say(half, 20))))),
        [],
      );
      // Half a phrase must not swallow the next, and a slow one must not be decoded again before it has ended.
      const slow = await say("zero one", 21, 0.45);
      assert.deepEqual(heardBy(own, apart([await say("seven", 20), slow, slow], 1.3)), ["zero one", "zero one"]);
    });
  }

  it("ignores beeps and music", async () => {
    const beeps = [300, 500, 1000, 2500].flatMap((hertz) =>
      [0.15, 0.5].map((seconds) => atLevel(tone(hertz, seconds))),
    );
    const notes = [220, 330, 147, 262, 196, 440].map((hertz) => atLevel(tone(hertz, 0.4, 8, 0.2)));
    const sounds = apart([...beeps, ...notes, concatenate(notes)]);
    for (const listener of [model, await loadModel()]) assert.deepEqual(heardBy(listener, sounds), []);
  });

  it("takes a run of commands between two pauses, and the input's ends for pauses", async () => {
    assert.deepEqual(heardBy(model, apart([await say("four one five", 20)])), ["four", "one", "five"]);
    assert.deepEqual(heardBy(model, withNoise(concatenate([pause(0.1), await say("seven", 20)]))), ["seven"]);
  });

  it("obeys at most one of three commands inside other talk, and all when it is spotting", async () => {
    const talk = apart([
      await say("three seven three", 20, 0.1),
      await say("seven three", 20, 0.1),
      await say("three seven", 20, 0.1),
    ]);
    // A known limit: none should be obeyed, but weights that strict lose runs of commands.
    assert.ok(heardBy(model, talk).length <= 1);
    assert.deepEqual(heardBy(spotting(model), talk), ["seven", "seven", "seven"]);
  });

  it("counts the talk before a command, little of a rejected word, and nothing before the last command", async () => {
    const [command, stray] = [await say("seven", 20), await say("two", 20)];
    const talk = await say("two eight three zero six two", 20, 0);
    // A clear word's confidence is near 1 either way, so it is the evidence that shows this.
    const recentSound = (before) => {
      let evidence;
      const onStep = ({ wholeWord }) => (evidence = wholeWord.estimator.run.evidence[RECENT_SOUND]);
      const heard = new Simulator(model, { listening: true, onStep }).push(apart([...before, command]));
      assert.equal(heard.at(-1).words[0]?.word, "seven");
      return evidence;
    };
    const sounds = [[], [stray], [talk], [talk, command]].map(recentSound);
    const [alone, afterStray, afterTalk, afterCommand] = sounds;
    assert.ok(afterTalk > 2 * afterStray && afterStray > Math.max(alone, afterCommand), sounds.join());
  });

  it("sleeps until its wake word, takes commands at once or after a pause, and sleeps again", async () => {
    const sleeper = await fiveTakes(WORDS, { wake: "Seven", wakeTimeout: 2, epochs: 15 });
    const [four, five, both] = await Promise.all(["four", "five", "seven one"].map((phrase) => say(phrase, 20)));
    assert.equal(sleeper.wake, "seven");
    assert.deepEqual(heardBy(sleeper, apart([four, both, five, pause(2), four])), ["wake", "one", "five", "sleep"]);
    assert.deepEqual(new Simulator(sleeper).recognize(withNoise(both)), ["seven", "one"]);
  });

  it("hears a word half a second after a machine has started", async () => {
    const heard = [];
    for (const word of WORDS) {
      const scene = withNoise(concatenate([pause(2.5), await say(word, 21), pause(1)]));
      heard.push(...heardBy(model, withNoise(scene, "white", 300, 2 * RATE)));
    }
    assert.deepEqual(heard, WORDS);
  });

  it("comes to an end when a bang puts the peak far above the word", async () => {
    const simulator = new Simulator(model, { words: 1 });
    const bang = atLevel(noiseOf("white").slice(0, 400), 9000);
    for (const word of WORDS) {
      const scene = concatenate([pause(0.3), atLevel(await say(word, 20), 400), pause(0.2), bang]);
      assert.equal(simulator.recognize(withNoise(scene)).length, 1);
    }
  });

  it("is not misled by a state kept from a much quieter or louder voice", async () => {
    for (const [before, after] of [
      [150, 3000],
      [3000, 150],
    ]) {
      const simulator = new Simulator(model);
      for (const word of WORDS) simulator.recognize(atLevel(await say(word, 22), before), simulator.environment());
      const state = simulator.environment();
      for (const word of WORDS)
        assert.deepEqual(simulator.recognize(atLevel(await say(word, 20), after), state), [word]);
    }
  });
});
