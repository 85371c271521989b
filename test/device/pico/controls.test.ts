// What a Pico does with no code of the user's: a button, PWM and a pin for rejections.
import assert from "node:assert/strict";
import { picoUf2 } from "../../../host/export/pico.js";
import { EmulatedPico } from "../../../sim/pico/emulated-pico.js";
import { Tape } from "../../../sim/pico/microphones.js";
import { HOOD, timeline } from "../../support/conversation.js";
import { needPrograms } from "../../support/needs.js";
import { RATE, typedModel } from "../../support/typed.js";

const [BUTTON, FAN, SORRY] = [11, 12, 13];

describe("the emulated Pico's button and pins", function () {
  this.timeout(600_000);

  it("hear only while it is pressed, set a duty, and show a rejection", async function () {
    needPrograms(this, "flite", "arm-none-eabi-gcc");
    const pressed = (text) => [{ cue: "press" }, 0.15, text, 0.1, { cue: "release" }, 0.5, { cue: "look" }];
    const { samples, cues } = await timeline(
      0.1,
      "yes please",
      ...pressed("set the fan to two"),
      ...pressed("good morning"),
      ...pressed("no thanks"),
    );
    const gpio = [`setFan=${FAN}:pwm`, `cancel=${FAN}:low`, `rejected=${SORRY}`];
    const uf2 = await picoUf2(await typedModel(HOOD, { network: "small" }), { gpio, button: BUTTON });
    const pico = new EmulatedPico(uf2, { tape: new Tape(RATE, samples) });
    let [printed, rejections] = ["", 0];
    pico.usb.listen({ data: (bytes) => (printed += Buffer.from(bytes)) });
    pico.chip.gpio[SORRY].addListener(() => (rejections += pico.chip.gpio[SORRY].outputValue));
    const dutyNow = () => {
      const levels = Array.from({ length: 400 }, () => (pico.chip.run(1100), pico.chip.gpio[FAN].outputValue));
      return Math.round(levels.filter(Boolean).length / 40) / 10;
    };
    const seen = [];
    for (const { cue, at } of cues) {
      while (pico.tape.position < at) pico.chip.run(1e6);
      if (cue === "look") seen.push([dutyNow(), rejections]);
      // Its contacts bounce.
      for (const state of cue === "look" ? [] : [1, 0, 1, 0, 1]) {
        pico.press(BUTTON, state === +(cue === "press"));
        pico.chip.run(4e6);
      }
    }
    assert.deepEqual(printed.match(/\t[a-z]\w+.*/g), ["\tsetFan\tspeed=2", "\tcancel"]);
    assert.deepEqual(seen, [
      [0.4, 0],
      [0.4, 1],
      [0, 1],
    ]);
  });
});
