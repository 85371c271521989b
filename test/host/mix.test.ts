import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { evaluate, mix, mixDataset, readAudio, readDataset, writeWav } from "../../host/index.js";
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

  it("puts a talker further off in a room that rings for 0.3 to 0.6 s, at the same level and time", async () => {
    const samples = new Int16Array(8000).fill(8000, 800, 801);
    const energy = (signal, from, to) => signal.subarray(from, to).reduce((sum, sample) => sum + sample ** 2, 0);
    const decibels = (ratio) => 10 * Math.log10(ratio);
    const directShares = [];
    for (const distance of [0.3, 3]) {
      const heard = (await mix({ rate: 8000, samples }, { distance })).samples;
      assert.ok(energy(heard, 0, 790) < 1e-3 * energy(heard, 800, 801));
      directShares.push(decibels(energy(heard, 800, 804) / energy(heard, 804, 8000)));
      const seconds = (0.1 * 60) / decibels(energy(heard, 1300, 2100) / energy(heard, 2100, 2900));
      assert.ok(seconds > 0.25 && seconds < 0.65, `${seconds} s`);
    }
    // Ten times as far is 20 dB less direct sound, give or take the room's size and where the talker faces.
    assert.ok(Math.abs(directShares[0] - directShares[1] - 20) < 7, `${directShares.join()} dB`);
  });

  it("adds a rival talker at a level that leaves out both talkers' pauses", async () => {
    const rival = Int16Array.from({ length: 8000 }, (_, i) => (i < 4000 ? 500 * Math.sin(i / 2) : 0));
    await writeWav(at("radio/1.wav"), { rate: 8000, samples: rival });
    const flags = ["--rival", at("radio"), "--rival-level", "-10", "-o", at("out.wav")];
    assert.equal(lifter(["mix", at("go/1.wav"), ...flags]).status, 0);
    // The rival talks for twice as long.
    assert.ok(Math.abs(agreement(tone, (await readAudio(at("out.wav"))).samples) - (10 - 3.01)) < 0.1);
  });

  it("writes what eval hears from a distance with a rival", async () => {
    const room = { distance: 4, rival: at("hum.wav"), rivalLevel: 0, pad: 0.3 };
    writeFileSync(at("one.tsv"), "go/1.wav\tgo\n");
    const written = await mixDataset(await readDataset(at("one.tsv")), at("far"), room);
    const [live, ready] = [
      await evaluate(at("one.tsv"), { ...room, threads: 1 }),
      await evaluate(written, { threads: 1 }),
    ];
    const picture = ({ example }, title) => example.spectrograms.find((one) => one.title === title).levels;
    assert.equal(picture(live, "Noisy"), picture(ready, "As recorded"));
    assert.notEqual(picture(live, "Noisy"), picture(live, "Clean"));
    assert.deepEqual([live.settings.distance, live.settings.rival], [4, { name: "hum.wav", level: 0 }]);
  });

  it("refuses a room that cannot be, and a rival that is missing or silent", async () => {
    for (const [options, message] of [
      [{ distance: 50 }, /--distance: 50 is out of range/],
      [{ distance: 2, impulse: at("hum.wav") }, /gives a room already/],
      [{ distance: 2, rivalLevel: -5 }, /no rival talker/],
      [{ rival: at("gone.wav") }, /gone.wav: no such file/],
      [{ rival: at("quiet.wav") }, /quiet.wav: .*silence/],
    ])
      await assert.rejects(mix(at("go/1.wav"), options), message);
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
