import assert from "node:assert/strict";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { unzipSync } from "fflate";
import { encodeWav } from "../../../host/audio/write-wav.js";
import { compile, parseModel, readAudio, startStudio, writeWav } from "../../../host/index.js";
import { scratchFolder } from "../../support/cli.js";
import { needPrograms } from "../../support/needs.js";
import { browserWithMicrophone, build, download, drop, openPage, recordTake, settled } from "../../support/studio.js";
import { KITCHEN, RATE, said, scene } from "../../support/typed.js";

describe("what the studio tells its user, in Chromium", () => {
  const complaints = [];
  let browser, say, folder, studio, page;

  const open = async () =>
    (page = await openPage(browser, studio.address, complaints, { viewport: { width: 1366, height: 650 } }));
  const shows = (selector, hasText) => page.locator(selector, { hasText }).first().waitFor();
  const button = (name) => page.getByRole("button", { name, exact: true });
  const hear = async (...parts) => {
    await drop(page, "body", "said.wav", encodeWav({ rate: RATE, samples: await scene(...parts) }));
    await shows("#listen-status", /^Heard/);
  };
  const saveTakes = async (word, gains) => {
    for (const [at, gain] of gains.entries()) {
      const spoken = await scene(0.4, await said(word, { stretch: 0.9 + 0.05 * at }), 0.4);
      const samples = spoken.map((sample) => Math.max(-32767, Math.min(32767, gain * sample)));
      await writeWav(join(folder, `takes/${word}/00${at + 1}.wav`), { rate: RATE, samples });
    }
  };

  before(async function () {
    needPrograms(this, "chromium", "flite");
    ({ browser, say } = await browserWithMicrophone());
  });
  beforeEach(async () => {
    folder = scratchFolder();
    studio = await startStudio({ folder, onError: (error) => complaints.push(error) });
  });
  afterEach(async () => {
    await page?.close();
    await studio.close();
    assert.deepEqual(complaints.splice(0), []);
  });
  after(() => browser?.close());

  it("says which model a download has, and goes to the line of an error", async () => {
    await open();
    await download(page, "Model");
    await shows("#download-notes .warning", /has the bundled digits/);
    await page.fill("#commands", "turn on/off the light");
    await build(page);
    await page.locator(".cm-lint-marker-warning").waitFor();
    await page.fill("#sentence", "turn on the light");
    await shows("#understood", /^No: "the" cannot follow "turn on": only "off" can/);
    assert.ok(unzipSync((await download(page, "ESPHome")).bytes)["lifter-esphome/components/lifter/__init__.py"]);

    const lines = Array.from({ length: 60 }, (_, at) => (at === 36 ? "go to <far>" : `go to page ${at}`));
    await page.fill("#commands", lines.join("\n"));
    await build(page);
    await shows("#line-notes", /^Line 37, “go to <far>”: the rule <far> is not defined/);
    await page.locator(".cm-lint-marker-error").waitFor();
    const editor = await page.locator("#editor").boundingBox();
    const number = await page.locator(".cm-lineNumbers .cm-gutterElement", { hasText: /^37$/ }).boundingBox();
    const note = await page.locator("#line-notes").boundingBox();
    assert.ok(
      number.y >= editor.y && number.y < editor.y + editor.height && note.y >= 0 && note.y + note.height <= 650,
    );
    await download(page, "Model");
    await shows("#download-notes .warning", /the model that was built at .* without your later changes/);
  });

  it("shows an export's warnings, builds a model that a Pico keeps up with, and offers the small network", async function () {
    needPrograms(this, "arm-none-eabi-gcc");
    writeFileSync(join(folder, "commands.txt"), "lights on\n");
    await open();
    await download(page, "ESPHome");
    await shows("#download-notes .warning", /no second wake phrase/);
    await download(page, "Pico image");
    await shows("#download-notes", /^Downloaded lifter\.uf2/);
    assert.equal(await page.locator("#download-notes .warning").count(), 0);
    await page.selectOption("#board", "small");
    await build(page);
    assert.match(await page.textContent("#command-line"), / --network small /);
  });

  it("keeps the settings over a reload, pronounces the wake phrase as told, and shows whether it is awake", async () => {
    const text = `${KITCHEN}pronunciations: { nabu: N AA1 B UW0 }\n`;
    writeFileSync(join(folder, "commands.yaml"), text);
    await open();
    assert.ok(await page.isHidden("#wake-state"));
    await page.fill("#wake", "okay nabu");
    const saved = page.waitForResponse((response) => /"sensitivity":70/.test(response.request().postData() ?? ""));
    await page.fill("#sensitivity", "70");
    await saved;
    await page.reload();
    await settled(page);
    assert.deepEqual(
      [await page.inputValue("#wake"), await page.textContent("#sensitivity-value")],
      ["okay nabu", "70"],
    );
    assert.equal(await page.textContent("#build-notes"), "");
    const { checksum } = parseModel((await download(page, "Model")).bytes);
    assert.equal(checksum, (await compile({ text }, { wake: "okay nabu" })).checksum);
    assert.notEqual(checksum, (await compile({ text: text.replace("AA1", "EY1") }, { wake: "okay nabu" })).checksum);

    await hear(1, "turn on the kitchen light", 1.5);
    assert.equal(await page.textContent("#wake-state"), "Asleep");
    assert.match(await page.textContent("#results"), /rejectedAsleep: say the wake phrase first$/);
    await page.fill("#wake", "hey computer");
    await build(page);
    await drop(page, "body", "wake.wav", encodeWav({ rate: RATE, samples: await scene(1, "hey computer", 1.5) }));
    await shows("#wake-state", "Awake");
  });

  it("hears from a distance, with echoes that outlast the speech", async () => {
    await open();
    const tailOf = async () => {
      await shows("#listen-status", /^Heard/);
      const { samples } = await readAudio((await download(page, "Save it as WAV")).path);
      return Math.hypot(...samples.subarray(RATE + 100, RATE + 1000));
    };
    // It ends just where the page cuts a file into pieces.
    await hear(
      0.5,
      Int16Array.from({ length: RATE / 2 }, (_, at) => 8000 * Math.sin(at * at)),
      1,
    );
    const near = await tailOf();
    await page.fill("#distance", "3");
    assert.ok((await tailOf()) > 10 * near);
  });

  it("marks a faulty take, keeps a redone one in its place, and removes one at a time with undo", async () => {
    const takesOf = (word) => readdirSync(join(folder, "takes", word));
    await saveTakes("window", [1, 30, 1, 1]);
    const others = () => ["001", "003", "004"].map((name) => readFileSync(join(folder, `takes/window/${name}.wav`)));
    const before = others();
    await open();
    await shows("#build-notes", /Take 2 of “window”: clipped/);
    assert.match(await page.textContent(".take.faulty"), /^⚠ 2/);
    await say(await scene(0.6, "window", 2));
    for (let again = 0; again < 2; again++) {
      await button("Redo take 2 of “window”").click();
      await shows("#take-notes", "Saved take 2");
    }
    assert.deepEqual([takesOf("window").length, others(), await page.locator(".faulty").count()], [4, before, 0]);

    await button("Remove take 1 of “window”").dblclick({ delay: 150 });
    await shows("#take-notes", "Removed take 1");
    assert.deepEqual(takesOf("window"), ["002.wav", "003.wav", "004.wav"]);
    await button("Undo").click();
    await button("Play take 1 of “window”").waitFor();
    assert.deepEqual(others(), before);

    for (const typed of ["ready?", "Lights off.", "lights off"]) await recordTake(page, typed);
    assert.deepEqual([takesOf("ready").length, takesOf("Lights off").length], [1, 2]);
  });

  it("warns that a long phrase is learned word by word", async () => {
    await saveTakes("turn on the kitchen light", [1, 1, 1]);
    writeFileSync(join(folder, "lifter-studio.json"), '{"kind":"train","wake":""}');
    page = await browser.newPage();
    await page.goto(studio.address);
    await shows("#build-notes", /"turn on the kitchen light" .* will be obeyed alone/);
  });

  it("says that it has stopped, and does not blame the microphone", async () => {
    await open();
    await studio.close();
    await page.fill("#word", "up");
    await page.click("#record");
    await shows("#take-notes", /^The studio has stopped/);
    await page.click("#listen");
    await shows("#listen-notes", /^The studio has stopped/);
    complaints.splice(0, Infinity, ...complaints.filter((text) => !/Failed to load|ERR_CONNECTION/.test(text)));
  });
});
