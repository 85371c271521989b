// The hardware-in-the-loop suite. It runs on the board that LIFTER_DEVICE names, or else on the virtual board and
// under QEMU. See docs/internals/stand-ins.md.
import assert from "node:assert/strict";
import { readDataset, useBoard, withBoard } from "../../host/index.js";
import { speechLike } from "../../sim/speech-like.js";
import { CREDULOUS, transcript } from "../support/boards.js";
import { corpusPath, needCorpus, needPrograms } from "../support/needs.js";

const named = process.env.LIFTER_DEVICE;

for (const device of named ? [named] : ["virtual", "qemu"]) {
  describe(`a board (${device})`, function () {
    // A line of 9600 baud carries a second of audio in twenty.
    this.timeout(named ? 900_000 : 120_000);
    before(function () {
      if (device === "qemu") needPrograms(this, "qemu-system-arm", "arm-none-eabi-gcc");
    });
    const tape = speechLike(8000, 1.3);
    const rig = useBoard({ device, microphone: tape });
    const clip = (seconds) => speechLike(rig.model.frontEnd.rate, seconds);
    const simulated = (job) => withBoard("sim", { model: rig.model }, job);

    it("computes the simulator's bits on speech, silence, square waves and an offset", async () => {
      assert.ok((await rig.verify()).frames > 1000);
    });

    it("hears real speech", async function () {
      if (process.env.LIFTER_MODEL) this.skip();
      needCorpus(this);
      const { path, words } = (await readDataset(corpusPath("digits/train.tsv")))[0];
      await rig.assertHears(path, words[0].toUpperCase());
      await assert.rejects(rig.assertHears(path, "eleven"), { actual: words[0], expected: "eleven" });
    });

    it("gives the same cepstra however the samples are chunked", async () => {
      const samples = clip(0.2);
      const frames = [];
      await rig.board.load(rig.model, { onFrame: (cepstra) => frames.push([...cepstra]) });
      for (let at = 0, size = 1; at < samples.length; at += size, size += 37) {
        await rig.board.push(samples.subarray(at, at + size));
      }
      await rig.board.finish();
      const { steps } = await simulated((board) => transcript(board, rig.model, samples, {}));
      assert.deepEqual(
        frames,
        steps.filter((values) => values.length === 13),
      );
    });

    it("carries on from what the simulator has learned about a room", async () => {
      const samples = clip(1);
      const { environment } = await simulated((board) => transcript(board, rig.model, samples));
      const resume = async (board) => {
        await board.reset(environment);
        return [await board.push(samples), await board.finish(), await board.environment()];
      };
      assert.deepEqual(await resume(rig.board), await simulated(resume));
    });

    it("counts clipped samples and reports the level", async () => {
      await rig.board.push(Int16Array.from({ length: 800 }, (_, i) => (i % 100 === 0 ? 32767 : -1000)));
      const { clipped, level, overruns } = await rig.board.counters();
      assert.deepEqual([clipped, level, overruns], [8, 16883, 0]);
    });

    it("refuses samples after the end of an input, and then works again", async () => {
      await rig.board.finish();
      await assert.rejects(rig.board.push(new Int16Array(10)), /call reset\(\)|Reset/);
      assert.deepEqual(
        await rig.hear(clip(1)),
        await simulated(async (board) => {
          const { utterances } = await transcript(board, rig.model, clip(1), {});
          return utterances.flatMap(({ words }) => words.map(({ word }) => word));
        }),
      );
    });

    describe("with a microphone", () => {
      /** Skips the test on a real board that has none. */
      const orSkip = (context) => (error) => {
        if (named && /no microphone/.test(error.message)) context.skip();
        throw error;
      };
      const isReal = !["virtual", "qemu"].includes(device);

      it("records it", async function () {
        const samples = await rig.board.record(8000, 4000).catch(orSkip(this));
        if (isReal) assert.ok(new Set(samples).size > 2, "the microphone gives a constant");
        else assert.deepEqual(samples, tape.slice(0, 4000));
      });

      it("listens to it without losing samples", async function () {
        await rig.board.load(rig.model, CREDULOUS);
        const hear = async () => {
          for await (const utterances of rig.board.hear()) {
            const counters = await rig.board.counters();
            if (counters.frames >= 60 || utterances.length > 0) return counters;
          }
        };
        const { level, overruns } = await hear().catch(orSkip(this));
        assert.ok(level > 0);
        assert.equal(overruns, 0);
      });
    });
  });
}
