import assert from "node:assert/strict";
import fc from "fast-check";
import { packagePath } from "../../../../device/package-root.js";
import { readAudio, Simulator } from "../../../../host/index.js";
import { Arena } from "../../../../shared/runtime/arena.js";
import { addToBacklog, Backlog, bindBacklog, takeFromBacklog } from "../../../../shared/typed/network/backlog.js";
import { INPUT_WIDTH } from "../../../../shared/typed/network/input.js";
import { mixSpeech } from "../../../../sim/mixing.js";
import { synthesiseNoise } from "../../../../sim/noises.js";
import { openCore, runCore } from "../../../support/core.js";
import { listenTo, RATE, typedModel } from "../../../support/typed.js";

const timerIn = async (noise, pad) => {
  const { samples } = await readAudio(packagePath("host/demo/clips/synthetic-timer.wav"));
  return mixSpeech(samples, { rate: RATE, noise: synthesiseNoise(noise, RATE), snr: 10, pad }).noisy;
};

describe("the idle phone network", () => {
  for (const noise of ["white", "pink", "engine"]) {
    it(`takes few steps in ${noise} noise, and then hears a command as it does wide awake`, async () => {
      const [model, samples] = [await typedModel(), await timerIn(noise, 20)];
      let steps = 0;
      new Simulator(model, { listening: true, onPhones: () => steps++ }).push(samples.subarray(0, 19 * RATE));
      assert.ok(steps < (0.15 * 19) / 0.03, `${steps} steps`);
      // The network never idles in a recording that is recognised whole.
      const awake = listenTo(model, samples, { listening: false })[0];
      const [idled, ...others] = listenTo(model, samples).filter(({ text }) => text);
      assert.deepEqual([idled.text, others], [awake.text, []]);
      idled.words.forEach(({ start }, at) => assert.ok(Math.abs(start - awake.words[at].start) < 0.07, `${start}`));
      assert.ok(idled.at - idled.end < 0.6, `${idled.at}`);
    });
  }

  it("follows fewer paths while nobody speaks than it does in a recording of the same noise", async () => {
    const [model, noise] = [await typedModel(), (await timerIn("pink", 1)).subarray(0, 0.9 * RATE)];
    const [listening, recording] = [true, false].map((listening) => {
      const recognizer = openCore(model, { listening });
      const stayAwake = () => (recognizer.typed.scorer.onsets.calm = 0);
      runCore(recognizer, noise, { finish: false, onStep: stayAwake });
      return recognizer.typed.search.tokens.end - recognizer.typed.search.tokens.first;
    });
    assert.ok(2 * listening < recording, `${listening} and ${recording} paths`);
  });

  it("analyses a third of the frames in steady noise, and every frame of a command", async () => {
    const [model, samples] = [await typedModel(), await timerIn("pink", 10)];
    const spectraOf = (listening) => {
      const spectra = [];
      new Simulator(model, { listening, onFrame: (_, logMel) => spectra.push(logMel.join()) }).push(samples);
      return spectra;
    };
    const [idling, whole] = [true, false].map(spectraOf);
    const analysed = idling.map((spectrum, frame) => spectrum === whole[frame]);
    const share = analysed.slice(200, 900).filter(Boolean).length / 700;
    assert.ok(share > 0.33 && share < 0.45, `${share}`);
    const [{ words }] = listenTo(model, samples, { listening: false });
    assert.ok(analysed.slice(100 * words[0].start + 6, 100 * words.at(-1).end).every(Boolean));
  });

  it("keeps the latest steps, in order, whatever is added and taken", () => {
    const property = fc.property(fc.array(fc.boolean(), { maxLength: 60, size: "max" }), (adding) => {
      const [backlog, queue] = [new Backlog(), []];
      bindBacklog(backlog, Object.assign(new Arena(), { memory: new Uint8Array(4096) }), 7);
      adding.forEach((add, step) => {
        if (add) {
          assert.equal(addToBacklog(backlog, new Int16Array(INPUT_WIDTH).fill(step)), +(queue.push(step) > 7));
          queue.splice(0, queue.length - 7);
        } else if (queue.length > 0) {
          assert.equal(backlog.values[takeFromBacklog(backlog) + INPUT_WIDTH - 1], queue.shift());
        }
      });
    });
    fc.assert(property, { seed: 1 });
  });
});
