import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { mix, mixDataset, readAudio, readDataset, writeWav } from "../../host/index.js";
import { agreement, buzz } from "../support/audio.js";
import { lifter, scratchFolder } from "../support/cli.js";

describe("lifter mix", () => {
  const folder = scratchFolder();
  const at = (name) => join(folder, name);
  const tone = Int16Array.from({ length: 8000 }, (_, i) => (i < 2000 ? 3000 * Math.sin(i) : 0));

  before(async () => {
    for (const name of ["go/1.wav", "stop/1.wav"]) await writeWav(at(name), { rate: 8000, samples: tone });
    await writeWav(at("hum.wav"), { rate: 44100, samples: buzz(44100) });
    await writeWav(at("quiet.wav"), { rate: 8000, samples: new Int16Array(800) });
  });

  it("adds a noise of another rate at an SNR that leaves out the pauses", async () => {
    assert.equal(
      lifter(["mix", at("go/1.wav"), "--noise", at("hum.wav"), "--snr", "-3", "-o", at("out.wav")]).status,
      0,
    );
    // The tone fills a quarter of the file, so over the whole of it the ratio is 6 dB lower.
    assert.ok(Math.abs(agreement(tone, (await readAudio(at("out.wav"))).samples) - (-3 - 6.02)) < 0.05);
  });

  it("takes an impulse response of another rate that starts with its peak", async () => {
    await writeWav(at("click.wav"), { rate: 48000, samples: Int16Array.of(20000, 0, 0, 0) });
    const samples = buzz(8000);
    assert.ok(agreement(samples, (await mix({ rate: 8000, samples }, { impulse: at("click.wav") })).samples) > 50);
  });

  it("copies a set with its words, each file with its own stretch of noise, and goes past a bad one", () => {
    writeFileSync(at("list.csv"), "go/1.wav,go,ann\ngone.wav,go\nstop/1.wav,stop\n");
    const { status, stdout, stderr } = lifter([
      "mix",
      at("list.csv"),
      "--noise",
      "pink",
      "--snr",
      "5",
      "-o",
      at("set"),
    ]);
    assert.equal(status, 1);
    assert.match(stderr, /gone.wav: no such file/);
    assert.equal(readFileSync(stdout.trim(), "utf8"), "go/1.wav\tgo\tann\t5dB pink\nstop/1.wav\tstop\t\t5dB pink\n");
    assert.notDeepEqual(readFileSync(at("set/go/1.wav")), readFileSync(at("set/stop/1.wav")));
  });

  it("never writes over the clean speech", async () => {
    writeFileSync(at("list.tsv"), "go/1.wav\tgo\nstop/1.wav\tstop\n");
    await assert.rejects(
      mixDataset(await readDataset(at("list.tsv")), folder, { noise: "white", snr: 0 }),
      /overwrite an input/,
    );
    assert.deepEqual((await readAudio(at("go/1.wav"))).samples, tone);
  });

  it("refuses a noise with no SNR, and a silent noise or impulse response", async () => {
    await assert.rejects(mix(at("go/1.wav"), { noise: "white" }), /--noise with --snr/);
    await assert.rejects(mix(at("go/1.wav"), { noise: at("quiet.wav"), snr: 0 }), /quiet.wav: .*silence/);
    await assert.rejects(mix(at("go/1.wav"), { impulse: at("quiet.wav") }), /quiet.wav: .*silence/);
  });
});
