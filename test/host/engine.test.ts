import assert from "node:assert/strict";
import { join } from "node:path";
import { writeWav } from "../../host/audio/write-wav.js";
import { startEngine } from "../../host/engine.js";
import { loadModel } from "../../host/model/model.js";
import { Simulator } from "../../host/simulator.js";
import { speechLike } from "../../sim/speech-like.js";
import { lifter, scratchFolder } from "../support/cli.js";

describe("the simulator's engines", () => {
  it("give the same frames, words, counters and environment, and resume from each other", async () => {
    const model = await loadModel();
    const samples = speechLike(model.frontEnd.rate, 3);
    let environment;
    const outcomeOf = (engine) => {
      const frames = [];
      const onFrame = (cepstra, logMel) => frames.push([...cepstra, ...logMel]);
      const simulator = new Simulator(model, { engine, listening: true, sensitivity: 100, onFrame });
      assert.equal(simulator.engine, engine);
      const heard = [...simulator.push(samples), ...simulator.finish()];
      const first = { heard, counters: simulator.counters(), environment: simulator.environment() };
      environment ??= first.environment;
      assert.throws(() => simulator.reset(new Int32Array(environment.length + 1)), /another model/);
      return { ...first, again: simulator.recognize(samples, environment), frames };
    };
    const outcome = outcomeOf("typescript");
    assert.ok(outcome.heard.length > 0 && outcome.frames.length > 500);
    assert.deepEqual(outcomeOf("webassembly"), outcome);
  });

  it("are WebAssembly by default, and the TypeScript when tracing", async () => {
    const model = await loadModel();
    assert.equal(new Simulator(model).engine, "webassembly");
    assert.equal(new Simulator(model, { onTrace() {} }).engine, "typescript");
    assert.throws(() => new Simulator(model, { engine: "steam" }), /engine: steam is no engine/);
  });

  it("refuse an array that WebAssembly cannot see", () => {
    const { core, recognizer } = startEngine("webassembly", 0);
    assert.throws(() => core.readCounters(recognizer, new Int32Array(9)), /outside the WebAssembly memory/);
  });

  it("fall back on the TypeScript when the memory cannot be had", () => {
    assert.equal(startEngine("webassembly", 2 ** 33).name, "typescript");
  });

  it("are chosen by LIFTER_ENGINE", async () => {
    const path = join(scratchFolder(), "words.wav");
    await writeWav(path, { rate: 8000, samples: speechLike(8000, 1) });
    const run = (name) => lifter(["features", path], { env: { ...process.env, LIFTER_ENGINE: name } });
    assert.match(run("steam").stderr, /LIFTER_ENGINE: steam is no engine/);
    assert.equal(run("typescript").status, 0);
  });
});
