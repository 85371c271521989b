import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { agreement, buzz, bytesOf, chunk, riff } from "../../support/audio.js";
import { needPrograms } from "../../support/needs.js";
import { decoded, decodedByFfmpeg, newPath, run, saved } from "./support.js";

/** A buzz, then silence, then noise at full scale, as 32-bit integers. The channels are alike but not equal. */
function signal(length, channels, bits) {
  const tone = buzz(8000, length / 8000 + 0.01);
  let seed = 1;
  const noise = () => (seed = (Math.imul(seed, 1664525) + 1013904223) | 0);
  return Int32Array.from({ length: length * channels }, (_, at) => {
    const i = Math.floor(at / channels);
    const sample =
      i < 0.6 * length ? tone[i] * (65536 - 3000 * (at % channels)) + (noise() >> 12) : i < 0.8 * length ? 0 : noise();
    return sample & (-1 << (32 - bits));
  });
}

/** Encodes through an extensible WAV, which can state any depth. */
function encode(samples, { channels = 1, bits = 16, rate = 8000, options = "" } = {}) {
  const width = Math.ceil(bits / 8);
  const data = Buffer.alloc(samples.length * width);
  samples.forEach((sample, i) =>
    data.writeIntLE(width === 1 ? (sample >> 24) ^ -128 : sample >> (32 - 8 * width), i * width, width),
  );
  const frame = channels * width;
  const format = [0xfffe + 65536 * channels, rate, rate * frame, frame + 65536 * 8 * width, 22 + 65536 * bits, 0];
  const guid = [1, 0x00100000, 0xaa000080, 0x719b3800];
  const wav = saved(riff([chunk("fmt ", bytesOf(Uint32Array.of(...format, ...guid))), chunk("data", data)]), "wav");
  const path = newPath("flac");
  run("flac", ["-s", "--lax", "--no-padding", ...options.split(" ").filter(Boolean), wav, "-o", path]);
  return readFileSync(path);
}

const scaled = (samples) => Array.from(samples, (sample) => sample / 65536);

/** What `flac -d` makes of a file, through WAV. */
function decodedByFlac(bytes, bits) {
  const wav = run("flac", ["-sdc", saved(bytes, "flac")]);
  const [start, width] = [wav.indexOf("data") + 8, Math.ceil(bits / 8)];
  return Array.from({ length: wav.readUInt32LE(start - 4) / width }, (_, i) =>
    width === 1 ? (wav[start + i] - 128) * 256 : wav.readIntLE(start + i * width, width) * 2 ** (16 - 8 * width),
  );
}

function crc(bytes, bits, polynomial) {
  let sum = 0;
  for (const byte of bytes) {
    sum ^= byte << (bits - 8);
    for (let bit = 0; bit < 8; bit++) sum = ((sum << 1) ^ (sum >> (bits - 1) ? polynomial : 0)) % 2 ** bits;
  }
  return sum;
}

/** Forms that today's encoder does not write: 16-bit mono in blocks of these sizes, with escaped residuals. */
function byHand(samples, sizes, hasBlockingBit) {
  const info = Buffer.alloc(34);
  info.writeUInt16BE(16, 0);
  info.writeUInt16BE(Math.max(...sizes), 2);
  info.writeBigUInt64BE((8000n << 44n) | (15n << 36n) | BigInt(samples.length), 10);
  let start = 0;
  const frames = sizes.map((size) => {
    const number = Buffer.from(String.fromCodePoint(start));
    const header = [0xff, 0xf8 + Number(hasBlockingBit), 0x70, 0x00, ...number, (size - 1) >> 8, (size - 1) & 255];
    const values = [...samples.subarray(start, (start += size))].map((x) =>
      (x & 0x1ffff).toString(2).padStart(17, "0"),
    );
    // A fixed predictor of order 0, and one partition whose escape code announces 17 bits a sample.
    const body = `00010000 00 0000 1111 10001 ${values.join("")}`.replaceAll(" ", "");
    const frame = [
      ...header,
      crc(header, 8, 0x07),
      ...body.match(/.{1,8}/g).map((bits) => parseInt(bits.padEnd(8, "0"), 2)),
    ];
    const sum = crc(frame, 16, 0x8005);
    return Buffer.from([...frame, sum >> 8, sum & 255]);
  });
  return Buffer.concat([Buffer.from("fLaC\x80\0\0\x22", "latin1"), info, ...frames]);
}

describe("reading FLAC", () => {
  before(function () {
    needPrograms(this, "flac", "ffmpeg");
  });

  for (const [form, layout, length = 9000] of [
    ...[4, 8, 12, 15, 16, 20, 24, 32].map((bits) => [`${bits} bits`, { bits, channels: 2 }]),
    ["8 channels", { channels: 8, options: "--channel-map=none" }],
    ["a last frame of one sample", {}, 4097],
    ["one sample in all", {}, 1],
    ["blocks of 16", { options: "-b 16" }],
    ["blocks of 65,535", { options: "-b 65535" }, 70_000],
    ["fixed predictors alone", { options: "-l 0 -b 192", channels: 2, bits: 24 }],
    ["predictors of order 32", { options: "-l 32 -q 15 -r 8", bits: 32, channels: 2 }],
    ...[39_000, 35_467, 134_560, 134_567].map((rate) => [`${rate} Hz`, { rate }]),
  ]) {
    it(`gives what flac -d does for ${form}`, async () => {
      const { channels = 1, bits = 16, rate = 8000 } = layout;
      const source = signal(length, channels, bits);
      const file = encode(source, layout);
      assert.deepEqual(decodedByFlac(file, bits), scaled(source));
      assert.deepEqual(await decoded(file), { rate, channels, samples: scaled(source), warnings: [] });
    });
  }

  it("restores wasted bits, and each way of coding stereo", async () => {
    const source = signal(9000, 2, 13);
    const input = ["-v", "error", "-f", "s32le", "-ar", "8000", "-ac", "2", "-i", "-"];
    for (const mode of ["indep", "left_side", "right_side", "mid_side"]) {
      const file = run("ffmpeg", [...input, "-ch_mode", mode, "-f", "flac", "-"], bytesOf(source));
      assert.deepEqual((await decoded(file)).samples, scaled(source), mode);
    }
  });

  for (const hasBlockingBit of [true, false]) {
    it(`gives what flac -d does for variable blocks, of the ${hasBlockingBit ? "present" : "old"} kind`, async () => {
      const file = byHand(buzz(8000), [1000, 16, 2500, 481, 3], hasBlockingBit);
      assert.deepEqual(decodedByFlac(file, 16), [...buzz(8000)]);
      assert.deepEqual(await decoded(file), { rate: 8000, channels: 1, samples: [...buzz(8000)], warnings: [] });
    });
  }

  const source = signal(9000, 1, 16);
  const framesOf = (file) => file.subarray(file.indexOf(Buffer.of(0xff, 0xf8), 42));

  it("reads a pipe however it is cut up, and passes over a tag at the end", async () => {
    const file = Buffer.concat([encode(source, { options: "-b 576" }), Buffer.from("TAG".padEnd(128))]);
    for (const pieceBytes of [7, 1000]) {
      assert.deepEqual(await decoded(file, pieceBytes), {
        rate: 8000,
        channels: 1,
        samples: scaled(source),
        warnings: [],
      });
    }
  });

  it("reads a stream that was joined in the middle of a frame", async () => {
    const { samples, warnings } = await decoded(framesOf(encode(source)).subarray(100));
    assert.deepEqual([samples, warnings], [scaled(source.subarray(4096)), []]);
  });

  it("converts a change of rate, channels and depth to the first layout, and warns", async () => {
    const widened = (samples) => Int32Array.from(samples, (sample) => sample << 16);
    const stereo = widened([...buzz(16_000)].flatMap((sample) => [sample, sample]));
    const later = framesOf(encode(stereo, { rate: 16_000, channels: 2, bits: 24 }));
    const file = Buffer.concat([encode(widened(buzz(8000))), later]);
    const { rate, samples, warnings } = await decoded(file);
    assert.deepEqual([rate, samples.length, samples.slice(0, 4000)], [8000, 8000, [...buzz(8000)]]);
    assert.ok(agreement(buzz(8000), samples.slice(4000)) > 40);
    assert.match(warnings.join(), /sample rate changes from 8000 Hz to 16000 Hz.*channels changes from 1 to 2/);
  });

  it("puts silence for a damaged frame, keeps the others in place, and warns", async () => {
    const file = encode(source, { options: "-b 1024" });
    file[file.length - framesOf(file).length + 100] ^= 1;
    const { samples, warnings } = await decoded(file);
    assert.deepEqual(samples, scaled(source).fill(0, 0, 1024));
    assert.match(warnings.join(), /frames are damaged/);
  });

  it("clips samples beyond the stated depth, and warns", async () => {
    const [sound, faulty] = [32767, 32768].map((most) => Int32Array.of(most, -most - 1, ...new Int32Array(14)));
    const [first, second] = [await decoded(byHand(sound, [16], true)), await decoded(byHand(faulty, [16], true))];
    assert.deepEqual([first.samples, second.samples, first.warnings], [[...sound], [...sound], []]);
    assert.match(second.warnings.join(), /beyond their depth/);
  });

  it("never passes over a changed bit in silence", async () => {
    const file = encode(signal(2000, 2, 16), { channels: 2, options: "-b 256" });
    const { length } = framesOf(file);
    const holds = fc.asyncProperty(fc.integer({ min: 1, max: length }), fc.nat(7), async (fromEnd, bit) => {
      const changed = Buffer.from(file);
      changed[file.length - fromEnd] ^= 1 << bit;
      assert.equal((await decoded(changed, 1 << 16)).warnings.length, 1);
    });
    await fc.assert(holds, { seed: 1, numRuns: 300 });
  });

  it("gives what ffmpeg does for FLAC in Ogg", async () => {
    const file = encode(source, { options: "--ogg" });
    assert.deepEqual((await decoded(file)).samples, decodedByFfmpeg(file));
  });
});
