// One steered conversation, which must give the same events on every target.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { writeWav } from "../../host/audio/write-wav.js";
import { parseCues } from "../../host/board/cues.js";
import { listen } from "../../host/board/listen.js";
import { withBoard } from "../../host/board/open-board.js";
import { exportModel, filesForEspruino } from "../../host/export/export.js";
import { picoUf2 } from "../../host/export/pico.js";
import { saveModel } from "../../host/model/model.js";
import { arduinoFolder, buildSketch } from "../support/arduino.js";
import { collect } from "../support/boards.js";
import { mustRun, SANITIZED, STRICT } from "../support/c.js";
import { lifter, scratchFolder } from "../support/cli.js";
import { converse, gistOf, HOOD, timeline } from "../support/conversation.js";
import { CORTEX_M0, MockEspruino } from "../support/mock-espruino.js";
import { needPrograms } from "../support/needs.js";
import { runAlone, twelveBits } from "../support/pico.js";
import { RATE, typedModel } from "../support/typed.js";

const REASONS = [undefined, "no match", "unsure", "asleep", "disabled"];
/** Each line of the script, and the same in C. There `$` stands for lifter_ or steer_, and `@` for the recogniser. */
const only = (group) => ({
  cue: `only ${group}`,
  c: `$enable(@-1, false), $enable_group(@LIFTER_GROUP_${group.toUpperCase()}, true)`,
});
const PARTS = [
  ...[
    0.1,
    only("cooking"),
    { cue: "disable colour=purple", c: "$enable_value(@LIFTER_SLOT_COLOUR, LIFTER_VALUE_COLOUR_PURPLE, false)" },
  ],
  ...[0.2, "hey kitchen", 0.2, "clean the filter", 0.8],
  ...[only("answers"), { cue: "hold", c: "$hold(@true)" }, { cue: "wake 7", c: "$wake(@7000)" }, "no thanks"],
  ...[{ cue: "resume", c: "$hold(@false)" }, 6, "yes please", 0.8, only("cooking"), 0.1, "make the light purple", 0.8],
  ...[{ cue: "sleep", c: "$sleep(@)" }, 0.2, { cue: "press", c: "$talk(@true)" }, 0.2, "set the fan to three", 0.1],
  ...[{ cue: "release", c: "$talk(@false)" }, 0.5, { cue: "press", c: "$talk(@true)" }, "play some music", 0.1],
  ...[{ cue: "release", c: "$talk(@false)" }, 0.5],
];

describe("one steered conversation", function () {
  this.timeout(1_200_000);
  let model, talk, expected;
  before(async function () {
    needPrograms(this, "flite");
    model = await typedModel(HOOD, { network: "small", wake: ["computer", "hey kitchen"], wakeTimeout: 3 });
    talk = await timeline(...PARTS);
    talk.samples = twelveBits(talk.samples);
    expected = converse(model, talk, { engine: "typescript" });
  });

  const utterances = () =>
    expected.map((one) => Object.fromEntries(Object.entries(one).filter(([key]) => key !== "frames")));
  const frameOf = (at) => Math.max(0, Math.floor((at - model.frontEnd.windowLength) / model.frontEnd.hop) + 1);
  const percent = (share) => Math.round(100 * share);

  /** The statements that give each cue's orders once `frames` have been heard. */
  const cuesInC = (prefix, recognizer) =>
    talk.cues
      .map(({ at, c }, index) => {
        const orders = c
          .replaceAll("$", prefix)
          .replace("@)", `${recognizer})`)
          .replaceAll("@", recognizer && `${recognizer}, `);
        return `if (cue == ${index} && frames == ${frameOf(at)}) cue++, ${orders};`;
      })
      .join("\n");

  /** All that an utterance holds, as integers. */
  function numbersOf({ frames, event, wakePhrase, start, end, confidence, reason, guess, words, ...meaning }) {
    if (event) return [frames, +(event === "wake"), event === "wake" ? model.wakePhrases.indexOf(wakePhrase) : -1];
    const { intent, slots = {}, slotConfidences } = guess ?? meaning;
    const said = guess ? guess.text.split(" ") : words.map(({ word }) => word);
    return [
      ...[
        frames,
        REASONS.indexOf(reason),
        percent(start),
        percent(end),
        percent(confidence),
        model.intents.indexOf(intent),
      ],
      ...said.map((word) => model.words.indexOf(word)),
      ...model.slots.flatMap(({ name, numeric, values }, slot) =>
        name in slots
          ? [slot, numeric ? slots[name] : values.indexOf(slots[name]), percent(slotConfidences?.[name] ?? 0)]
          : [],
      ),
    ];
  }
  const linesOf = (text) => text.match(/^=.*/gm).map((line) => line.match(/-?\d+/g).map(Number));

  it("goes as scripted in the simulator, on both engines", () => {
    assert.deepEqual(expected.map(gistOf), [
      ...["hey kitchen", "cleanFilter", "confirm", "disabled setLight", "sleep", "setFan 3", "rejected"],
    ]);
    assert.deepEqual(converse(model, talk, { engine: "webassembly" }), expected);
  });

  it("is the same in `lifter listen`", async () => {
    const cwd = scratchFolder();
    await saveModel(join(cwd, "hood.lifter"), model);
    await writeWav(join(cwd, "talk.wav"), { rate: RATE, samples: talk.samples });
    writeFileSync(join(cwd, "script"), talk.script);
    const { stdout, stderr } = lifter(["listen", "talk.wav", "-m", "hood.lifter", "--script", "script", "--json"], {
      cwd,
    });
    assert.deepEqual(stdout.trim().split("\n").map(JSON.parse), utterances(), stderr);
  });

  it("is the same in the exported C", async function () {
    needPrograms(this, "gcc");
    const cwd = scratchFolder();
    await exportModel(model, "c", cwd);
    const program = `#include <stdio.h>
      #include "lifter.h"
      #include "lifter_model.h"
      static lifter_memory_t memory;
      static void print_utterance(lifter_t *it, int frames, const lifter_result_t *result, const int32_t *words, int count) {
        const bool guessed = result->word == LIFTER_REJECTED;
        printf("= %d %d %d %d %d %d", frames, lifter_reason(it), (int)result->start, (int)result->end, result->confidence,
               guessed ? lifter_guessed_intent(it) : lifter_intent(it));
        for (int at = 0; at < count; at++) printf(" %d", words[at]);
        for (int at = 0; lifter_guessed_word(it, at) >= 0; at++) printf(" %d", lifter_guessed_word(it, at));
        for (int32_t slot = 0, value; slot < LIFTER_SLOT_COUNT; slot++) {
          if ((guessed ? lifter_guessed_slot : lifter_slot)(it, slot, &value)) printf(" %d %d %d", slot, value, lifter_slot_confidence(it, slot));
        }
        puts(guessed && (lifter_intent(it) >= 0 || lifter_slot(it, LIFTER_SLOT_COLOUR, NULL)) ? " 999" : "");
      }
      int main(void) {
        lifter_t *it = lifter_init(&memory, sizeof memory, lifter_model, LIFTER_MODEL_BYTES, 0);
        if (lifter_enable(it, LIFTER_INTENT_COUNT, false) || lifter_enable_group(it, LIFTER_ALL, false)) return 1;
        if (lifter_enable_value(it, LIFTER_SLOT_SPEED, 0, false) || lifter_enable_value(it, INT32_MAX, 0, false)) return 2;
        if (lifter_wake(it, INT32_MAX) || lifter_set_wake_sensitivity(it, LIFTER_PHRASE_COUNT, 50)) return 3;
        int32_t words[50];
        int16_t sample;
        for (int cue = 0, frames = 0, count = 0; fread(&sample, 2, 1, stdin) == 1;) {
          ${cuesInC("lifter_", "it")}
          lifter_counters_t counters;
          lifter_push(it, &sample, 1);
          lifter_counters(it, &counters);
          frames = (int)counters.frames;
          for (bool more = true; more;) {
            lifter_result_t result;
            const bool was_awake = lifter_is_awake(it);
            more = lifter_next(it, &result);
            if (lifter_is_awake(it) != was_awake) printf("= %d %d %d\\n", frames, !was_awake, was_awake ? -1 : lifter_wake_phrase(it));
            if (more && result.word >= 0) words[count++] = result.word;
            else if (more) print_utterance(it, frames, &result, words, count), count = 0;
          }
        }
      }\n`;
    writeFileSync(join(cwd, "main.c"), program);
    mustRun("gcc", [...STRICT, ...SANITIZED, "main.c", "lifter.c", "lifter_model.c", "-o", "main"], { cwd });
    assert.deepEqual(linesOf(String(mustRun(join(cwd, "main"), [], { input: talk.samples }))), expected.map(numbersOf));
  });

  it("is the same on the emulated Cortex-M4, over the link", async function () {
    needPrograms(this, "arm-none-eabi-gcc", "qemu-system-arm");
    const options = { input: [talk.samples], cues: parseCues(talk.script, "script", model) };
    const heard = await withBoard("qemu", { model, listening: true }, (board) => collect(listen(board, options)));
    assert.deepEqual(heard, utterances());
  });

  it("is the same on the emulated Pico, steered by its app.c", async function () {
    needPrograms(this, "arm-none-eabi-gcc", "make");
    const cwd = scratchFolder();
    await exportModel(model, "pico", cwd);
    const app = `#include "drivers.h"
      #include "lifter_commands.h"
      static void print(int32_t number) {
        char text[] = {' ', number < 0 ? '-' : ' ', 0, 0, 0, 0, 0};
        for (int32_t at = 5, rest = number < 0 ? -number : number; at > 1; at--, rest /= 10) text[at] = (char)('0' + rest % 10);
        serial_print(text);
      }
      void app_start(void) {}
      void app_heard(const char *line) { (void)line; }
      void app_poll(void) {
        static int cue;
        const uint32_t frames = steer_frames();
        ${cuesInC("steer_", "")}
      }
      void app_awake(bool awake, int32_t phrase) {
        serial_print("="), print(steer_frames()), print(awake), print(phrase), serial_print("\\n");
      }
      void app_rejected(rejection_reason_t reason, const app_command_t *it) {
        serial_print("="), print(steer_frames()), print(reason), print(it->start), print(it->end), print(it->confidence);
        print(it->intent);
        for (int at = 0; at < it->word_count; at++) print(it->words[at]);
        for (int at = 0; at < it->slot_count; at++) print(it->slots[at].slot), print(it->slots[at].value), print(it->slots[at].confidence);
        serial_print("\\n");
      }
      void app_command(const app_command_t *command) { app_rejected(0, command); }\n`;
    writeFileSync(join(cwd, "app.c"), app);
    mustRun("make", [], { cwd });
    const firmware = join(cwd, "firmware.bin");
    const { usb } = runAlone(await picoUf2(model, { firmware }), RATE, talk.samples);
    assert.deepEqual(linesOf(usb), expected.map(numbersOf));
    assert.match(usb, /^awake\they kitchen\r$/m);
    await assert.rejects(picoUf2(await typedModel("stop"), { firmware }), /lifter_commands\.h of another model/);
  });

  it("is the same through Espruino's module", async function () {
    needPrograms(this, "arm-none-eabi-gcc");
    const board = new MockEspruino({
      cpuid: CORTEX_M0,
      files: (await filesForEspruino(model, { chip: "cortex-m0" })).files,
    });
    const [module, heard] = [board.require("lifter"), []];
    for (const name of ["wake", "sleep", "utterance", "rejected"])
      module.on(name, (event) => heard.push([name, event]));
    module.start();
    let at = 0;
    for (const cue of [...parseCues(talk.script, "script", model), { at: talk.samples.length, act() {} }]) {
      while (at < cue.at) module.push([...talk.samples.subarray(at, (at = Math.min(at + 800, cue.at)))]);
      cue.act(module);
    }
    const asEvent = ({ event, rejected, words, ...rest }) =>
      event ? [event, rest] : [rejected ? "rejected" : "utterance", { ...rest, words: words.map(({ word }) => word) }];
    assert.deepEqual(JSON.parse(JSON.stringify(heard)), utterances().map(asEvent));
    assert.throws(() => module.only("colour=purpel"), /no "colour=purpel"\. The nearest is "colour=purple"/);
    assert.throws(() => module.disable(["cancel", "setfun"]), /The nearest is "setFan"/);
    for (const seconds of [0, "soon", 4000]) assert.throws(() => module.wake(seconds), /out of range/);
    module.enable();
    module.setWakeSensitivity("computer", 70);
  });

  it("is the same through the Arduino class", async function () {
    needPrograms(this, "gcc", "g++");
    const cwd = await arduinoFolder(model);
    const orders = cuesInC("recognizer.", "")
      .replaceAll("enable_group", "enable")
      .replaceAll("enable_value", "enableValue");
    const sketch = `#include <Lifter.h>
      Lifter recognizer;
      void setup() { recognizer.begin(); }
      void loop() {
        static int cue;
        const int frames = recognizer.counters().frames;
        ${orders}
        int16_t sample;
        readOrEnd(&sample, 1);
        recognizer.write(&sample, 1);
        for (Lifter::Event event; (event = recognizer.poll()) != Lifter::Nothing;) {
          if (event == Lifter::Woke) puts(recognizer.wakePhraseName());
          else if (event == Lifter::Slept) puts("sleep");
          else printf("%d|%d|%s|%s|%s|%s|%d|%d\\n", recognizer.reason(), recognizer.confidence(), recognizer.text(), recognizer.intentName(),
                      recognizer.guessedText(), lifter_intent_name(recognizer.guessedIntent()), (int)recognizer.guessedValue(LIFTER_SLOT_COLOUR),
                      recognizer.confidence(LIFTER_SLOT_SPEED));
        }
      }\n`;
    writeFileSync(join(cwd, "talk.ino"), sketch);
    const lineOf = ({ event, wakePhrase, reason, confidence, words, intent, guess, slotConfidences }) =>
      event
        ? (wakePhrase ?? event)
        : [
            ...[
              REASONS.indexOf(reason),
              percent(confidence),
              words.map(({ word }) => word).join(" "),
              intent,
              guess?.text,
              guess?.intent,
            ],
            ["yellow", "purple", "orange"].indexOf(guess?.slots.colour),
            percent((guess?.slotConfidences ?? slotConfidences)?.speed ?? -0.01),
          ].join("|");
    const printed = String(mustRun(buildSketch(cwd, "talk.ino"), [], { input: talk.samples }));
    assert.deepEqual(printed.trim().split("\n"), expected.map(lineOf));
  });
});
