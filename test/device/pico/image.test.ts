import assert from "node:assert/strict";
import fc from "fast-check";
import { bootChecksum, picoImage } from "../../../device/pico/image.js";
import { packUf2, unpackUf2 } from "../../../device/pico/uf2.js";
import { picoUf2 } from "../../../host/export/pico.js";
import { parsePinRule } from "../../../host/export/pico-pins.js";
import { digits, DIGITS_PATH } from "../../support/boards.js";
import { typedModel } from "../../support/typed.js";

describe("the Pico's image", () => {
  it("has the boot ROM's checksum, CRC-32/MPEG-2", () => {
    assert.equal(bootChecksum(Buffer.from("123456789")), 0x0376e6e7);
  });

  it("is UF2 for an RP2040, in whole sectors", () => {
    const file = Buffer.from(packUf2(Buffer.alloc(4097, 7)));
    assert.equal(file.length, 32 * 512);
    const second = file.subarray(512, 1024);
    const header = "5546320a 57515d9e 00200000 00010010 00010000 01000000 20000000 56ff8be4";
    assert.equal(second.toString("hex", 0, 32), header.replaceAll(" ", ""));
    assert.deepEqual([second[32], second[287], second[288], second.toString("hex", 508)], [7, 7, 0, "306fb10a"]);
  });

  it("unpacks to what was packed, and refuses a file that is cut short, damaged or for another chip", () => {
    const survives = (bytes) => Buffer.from(bytes).equals(unpackUf2(packUf2(bytes), "x").subarray(0, bytes.length));
    fc.assert(fc.property(fc.uint8Array({ minLength: 1, maxLength: 9000, size: "max" }), survives), {
      seed: 1,
      numRuns: 20,
    });
    const file = packUf2(Buffer.alloc(10));
    assert.throws(() => unpackUf2(digits.bytes, "a.uf2"), /a\.uf2: not a UF2 file/);
    assert.throws(() => unpackUf2(file.subarray(0, 1024), "a.uf2"), /cut short/);
    assert.throws(() => unpackUf2(file.with(1023, 0), "a.uf2"), /block 1 is damaged/);
    assert.throws(() => unpackUf2(file.with(28, 0x59), "a.uf2"), /not for a Pico/);
  });

  it("refuses a model that the flash or the RAM cannot hold", () => {
    const program = Buffer.alloc(512);
    program.writeUInt32LE(0x20042000, 256);
    program.writeUInt32LE(100_000, 508);
    const settings = { words: 0, sensitivity: 50, microphone: "adc", gainBits: 0, rules: [] };
    const attach = (bytes, workBytes) => picoImage(program, { ...settings, model: new Uint8Array(bytes), workBytes });
    assert.equal(attach(2_000_000, 100_000).length, 489 * 8192);
    assert.throws(() => attach(2 << 20, 0), /takes 2097152 bytes, and a Pico has flash for 2096596/);
    assert.throws(() => attach(0, 100_001), /needs 100001 bytes of RAM, and a Pico has 100000/);
  });

  it("reads rules for pins, whatever the words hold", () => {
    const model = { words: ["On", "a=1:b", "lights out", "out"] };
    const read = (rule) => Object.values(parsePinRule(rule, model, "adc"));
    assert.deepEqual(read("on=15"), [15, "high", "words", [0]]);
    assert.deepEqual(read(" ON  out = GP2 : Pulse"), [2, "pulse", "words", [0, 3]]);
    assert.deepEqual(read("a=1:b=25:low"), [25, "low", "words", [1]]);
    assert.deepEqual(read("lights out=18:toggle"), [18, "toggle", "words", [2]]);
  });

  describe("with typed commands", () => {
    const COMMANDS = `
      intents:
        set: { data: [{ sentences: ["{room} {heat}", "{room} {heat} for {10..50,10:wait}"] }] }
        go: { data: [{ sentences: ["go on"], slots: { room: hall } }] }
        "yes, please": { data: [{ sentences: ["fan {1..4:speed}"] }] }
      lists:
        room: { values: [hall, { in: den, out: "den, upper" }, { in: shed, out: 3 }] }
        heat: { range: { from: -5, to: 25, multiplier: 0.1 } }`.replace(/^ {6}/gm, "");
    let model;
    before(async () => (model = await typedModel(COMMANDS, { network: "small", wake: "hey" })));
    const read = (rule) =>
      Object.values(parsePinRule(rule, model, "adc"))
        .slice(2)
        .flat();

    it("reads rules that name intents, slots, waking and rejections", () => {
      assert.deepEqual(read("GO=2"), ["meaning", 1]);
      assert.deepEqual(read("yes, please=2"), ["meaning", 2]);
      assert.deepEqual(read("set, heat=-0.3,room=den, upper=2"), ["meaning", 0, 1, -3, 0, 1]);
      assert.deepEqual(read("set,room=3,wait=20=2"), ["meaning", 0, 0, 2, 2, 20]);
      assert.deepEqual([read("on=2"), read("Asleep=2")], [["words", model.words.indexOf("on")], ["asleep"]]);
      assert.deepEqual(parsePinRule("unsure=2", model, "adc"), { pin: 2, action: "pulse", when: "unsure", terms: [] });
    });

    it("refuses a name that is unknown, and a value that no command can give", () => {
      assert.throws(() => read("sett=2"), /no such intent, and no word "sett"\. The nearest is "set"/);
      assert.throws(() => read("set,rom=hall=2"), /no slot "rom"\. The nearest is "room"/);
      assert.throws(() => read("set,room=hull=2"), /no value "hull"\. The nearest is "hall"/);
      assert.throws(() => read("go,room=3=2"), /Give one that "go" can have/);
      assert.throws(() => read("go,heat=1=2"), /"go" never fills the slot "heat"/);
      assert.throws(() => read("set,wait=25=2"), /from 10 to 50/);
      for (const heat of ["0.25", "warm", "", "2.6", "-0.6"])
        assert.throws(() => read(`set,heat=${heat}=2`), /from -0\.5 to 2\.5/);
    });

    it("scales PWM by the slot's range, and keeps its pins and the button's apart", async () => {
      assert.deepEqual(read("yes, please=2:pwm"), ["meaning", 2, 3, 0, 4]);
      assert.deepEqual(read("set,room=hall=2:pwm:heat"), ["meaning", 0, 0, 0, 1, -5, 25]);
      assert.deepEqual(read("wait=2:pwm"), ["meaning", -1, 2, 0, 50]);
      assert.throws(() => read("set=2:pwm"), /several slots of numbers\. Say which, as in set=15:pwm:heat/);
      assert.throws(() => read("go=2:pwm"), /no number for pwm/);
      await assert.rejects(picoUf2(model, { gpio: ["wait=2:pwm", "heat=18:pwm"] }), /GP2 and GP18 are one output/);
      await assert.rejects(picoUf2(model, { gpio: ["go=2"], button: 2 }), /--button: GP2 is an output/);
    });
  });

  it("says what is wrong with a setting", async () => {
    const cases = [
      [{ gpio: ["one"] }, /--gpio "one": not a rule/],
      [{ gpio: ["=3"] }, /not a rule/],
      [{ gpio: ["one=3:up"] }, /The actions are high, low, toggle, pulse/],
      [{ gpio: ["won=3"] }, /the model has no word "won"\. The nearest is "(one|two)"/],
      [{ gpio: ["one=29"] }, /no pin GP29/],
      [{ gpio: ["one=23"] }, /no pin GP23/],
      [{ gpio: ["one=1"] }, /GP1 belongs to the UART/],
      [{ gpio: ["one=26"] }, /GP26 belongs to the microphone/],
      [{ gpio: ["one=19"], microphone: "i2s" }, /GP19 belongs to the microphone/],
      [{ gain: 12 }, /it is for --microphone i2s/],
      [{ gain: 10, microphone: "i2s" }, /multiple of 6/],
      [{ microphone: "pdm" }, /no such microphone/],
      [{ firmware: DIGITS_PATH }, /not a build of the Pico's firmware/],
    ];
    for (const [options, message] of cases) await assert.rejects(picoUf2(digits, options), message);
  });
});
