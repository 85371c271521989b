// What was not said is not obeyed. The voices are Flite's, on which nothing was trained or fitted.
import assert from "node:assert/strict";
import { readAudio } from "../../../host/audio/read.js";
import { compile, recognize } from "../../../host/index.js";
import { musicPlayer } from "../../../host/recipes/english/music.js";
import { seededRandom } from "../../../sim/sounds.js";
import { ORDER_COMMANDS } from "../../benchmarks/results/orders.js";
import { HOOD_COMMANDS, VOICES } from "../../support/near-misses.js";
import { corpusPath, needCorpus, needFile, needPrograms } from "../../support/needs.js";
import { listenTo, RATE, reportsOf, said, scene, typedModel } from "../../support/typed.js";

const SOUND_FONT = "/usr/share/sounds/sf2/FluidR3_GM.sf2";

/** What is obeyed when each voice says the parts, which are texts and pauses. */
async function obeyed(model, parts, voices = VOICES) {
  const heard = [];
  for (const voice of voices) {
    const pieces = [];
    for (const part of [parts].flat()) pieces.push(typeof part === "string" ? await said(part, { voice }) : part);
    heard.push(listenTo(model, await scene(1, ...pieces, 1.5)).filter(({ words }) => words.length > 0));
  }
  return heard;
}

const slotsObeyed = async (...args) => (await obeyed(...args)).map((heard) => heard.map(({ slots }) => slots));

describe("obeying", () => {
  before(function () {
    needPrograms(this, "flite");
  });

  // The last number is a known limit: of the four voices, those in which the other sentence is still obeyed.
  for (const [commands, meant, other, stillObeyed = 0] of [
    ["unlock the front door", "unlock the front door", "lock the front door"],
    ["turn on lights in the office", "turn on lights in the office", "turn off lights in the office"],
    ["start the oven\nstart cleaning", "start the oven", "stop the oven"],
    ["start the oven\nstart cleaning", "start cleaning", "stop cleaning"],
    ["add {1..30:n} minutes", "add fifteen minutes", "add fifty minutes"],
    ["open the door\n! open the drawer", "open the door", "open the drawer", 1],
    ["open the door", "open the door", "I asked him to open the door", 1],
  ]) {
    it(`takes "${meant}", and "${other}" ${stillObeyed ? `in at most ${stillObeyed} of 4 voices` : "never"}`, async () => {
      const model = await typedModel(commands);
      assert.ok((await obeyed(model, other)).flat().length <= stillObeyed);
      assert.ok((await obeyed(model, meant)).flat().length >= VOICES.length - 1);
    });
  }

  it("takes no negation of a cooker hood's commands", async () => {
    const model = await typedModel(HOOD_COMMANDS.join("\n"));
    for (const [at, command] of HOOD_COMMANDS.entries()) {
      const text = `${["don't", "do not", "never"][at % 3]} ${command}`;
      assert.deepEqual(await obeyed(model, text, [VOICES[at % 4]]), [[]], text);
    }
  });

  for (const [commands, text, slots] of [
    ["set a timer for {1..60:n} minutes", "set a timer for forty minutes", { n: 40 }],
    ["set a timer for {1..99:n} minutes", "set a timer for sixty minutes", { n: 60 }],
    ["set bed light brightness to {1..100:n} percent", "set bed light brightness to fifty percent", { n: 50 }],
    [
      "set a timer for {1..12:h} hours [and {1..59:m} minutes]",
      "set a timer for three hours and ten minutes",
      { h: 3, m: 10 },
    ],
  ]) {
    it(`has every slot of "${text}", or rejects it`, async () => {
      const heard = (await slotsObeyed(await typedModel(commands), text)).flat();
      assert.deepEqual(
        heard,
        heard.map(() => slots),
      );
      assert.ok(heard.length >= VOICES.length - 1);
    });
  }

  it("never obeys half an order, through a pause or a hesitation", async () => {
    const model = await compile(ORDER_COMMANDS);
    const whole = { size: "large", coffeeDrink: "latte", milkAmount: "skim milk" };
    for (const between of [[0.6], [0.15, "um", 0.15], [0.4, "uh", 0.4]]) {
      const heard = (await slotsObeyed(model, ["can I get a large latte", ...between, "with skim milk"])).flat();
      assert.deepEqual(
        heard,
        heard.map(() => whole),
        `${between}`,
      );
      if (between.length === 1) assert.ok(heard.length > 0);
    }
  });

  it("waits as long as --pause says", async () => {
    const speech = await scene(1, "turn the lights", 1.4, "on", 2.5);
    const reports = async (options) =>
      reportsOf(await typedModel("turn the lights\nturn the lights on", options), speech);
    assert.deepEqual([await reports({}), await reports({ pause: 2 })], [["turn the lights"], ["turn the lights on"]]);
    await assert.rejects(typedModel("stop", { pause: 9 }), /pause: 9 is out of range/);
  });

  it("does not wake for a part of the wake phrase", async () => {
    const model = await compile(undefined, { wake: "hey alexa" });
    assert.deepEqual((await obeyed(model, "alexa")).flat(), []);
    assert.equal((await obeyed(model, "hey alexa")).flat().length, VOICES.length);
  });

  // A known limit: the default sensitivity still obeys these, and none tells "sept" from "cinq".
  it("takes no recorded phrase with a clearly different word in it, at a low sensitivity", async function () {
    needPrograms(this, "espeak-ng");
    const timer = async (minutes, stretch) => {
      const samples = await said(`minuteur ${minutes} minutes`, { espeak: "fr+m3" });
      const stretched = Int16Array.from(
        { length: samples.length * stretch },
        (_, at) => samples[Math.floor(at / stretch)],
      );
      return scene(0.5, stretched, 1);
    };
    const takes = [];
    for (const stretch of [0.94, 0.97, 1, 1.03, 1.06])
      takes.push({ words: ["timer"], audio: { rate: RATE, samples: await timer(5, stretch) } });
    const model = await compile(undefined, { takes });
    const heard = [];
    for (const minutes of [5, 3, 10, 20]) heard.push(reportsOf(model, await timer(minutes, 1.01), { sensitivity: 10 }));
    assert.deepEqual(heard, [["timer"], [], [], []]);
  });

  it("hears no command in five minutes of a café", async function () {
    needCorpus(this);
    const { samples } = await readAudio(corpusPath("noise/test/cafe.wav"), { rate: RATE });
    const model = await typedModel("turn (on|off) the kitchen light\nset a timer for {1..60:minutes} minute[s]");
    assert.deepEqual(
      reportsOf(
        model,
        Int16Array.from({ length: 300 * RATE }, (_, at) => samples[at % samples.length]),
      ),
      [],
    );
  });

  it("hears no word in two minutes of music", async function () {
    needFile(this, SOUND_FONT);
    const [play, random] = [musicPlayer(SOUND_FONT, RATE), seededRandom(77)];
    const model = await typedModel("yes no up down left right on off stop go".replaceAll(" ", "\n"));
    for (let piece = 0; piece < 12; piece++)
      assert.deepEqual(
        reportsOf(
          model,
          Int16Array.from(play(10 * RATE, random), (sample) => 30000 * sample),
        ),
        [],
      );
  });

  it("takes a whisper", async function () {
    needPrograms(this, "espeak-ng");
    const model = await typedModel(HOOD_COMMANDS.join("\n"));
    let right = 0;
    for (const command of HOOD_COMMANDS.slice(0, 10))
      right += +(
        reportsOf(model, await scene(1, await said(command, { espeak: "en-us+whisper" }), 1)).join() === command
      );
    assert.ok(right >= 7, `${right} of 10`);
  });

  it('lets "please" stand around the commands of a text file, unreported, and waits no longer for it', async () => {
    const model = await typedModel("open the door\nclose the window");
    for (const text of ["please open the door", "open the door please", "could you open the door please"])
      assert.deepEqual(reportsOf(model, await scene(1, text, 1)), ["open the door"], text);
    assert.deepEqual(reportsOf(model, await scene(1, "please", 1)), []);
  });
});

describe("a rejection", () => {
  before(function () {
    needPrograms(this, "flite");
  });

  it("says that nothing matched, or that the wake phrase must come first", async () => {
    const reasons = async (text, options) =>
      listenTo(await typedModel("open the door", options), await scene(1, text, 1)).map(({ reason, guess }) => [
        reason,
        guess,
      ]);
    assert.deepEqual(await reasons("what a lovely morning"), [["no match", undefined]]);
    assert.deepEqual(await reasons("open the door", { wake: "hey computer" }), [["asleep", undefined]]);
  });

  it("is unsure between two values that sound the same, gives its guess, and doubts that slot alone", async () => {
    const model = await typedModel(
      JSON.stringify({
        intents: { paint: { data: [{ sentences: ["paint the {thing} bright {colour}"] }] } },
        lists: { thing: { values: ["sale", "sail", "ceiling"] }, colour: { values: ["yellow", "purple"] } },
      }),
    );
    const [sure] = listenTo(model, await scene(1, "paint the ceiling bright yellow", 1));
    assert.deepEqual([sure.rejected, sure.slotConfidences.thing > 0.8], [false, true]);
    const speech = await scene(1, "paint the sail bright yellow", 1);
    const [{ rejected, reason, guess, intent }] = listenTo(model, speech);
    assert.deepEqual(
      [rejected, reason, intent, guess.intent, guess.slots.colour],
      [true, "unsure", undefined, "paint", "yellow"],
    );
    assert.ok(guess.slotConfidences.thing < 0.5 && guess.slotConfidences.colour > 0.8, JSON.stringify(guess));
    const whole = await recognize({ rate: RATE, samples: speech }, { model });
    assert.deepEqual([whole.rejected, whole.reason, whole.slots], [true, "unsure", guess.slots]);
  });
});
