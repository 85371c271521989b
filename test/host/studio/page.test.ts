import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { unzipSync } from "fflate";
import { packagePath } from "../../../device/package-root.js";
import { encodeWav } from "../../../host/audio/write-wav.js";
import { exportModel, loadModel, readAudio, startStudio } from "../../../host/index.js";
import { launchChromium } from "../../support/browser.js";
import { lifter, scratchFolder } from "../../support/cli.js";
import { needPrograms } from "../../support/needs.js";
import { browserWithMicrophone, build, download, drop, openPage, recordTake, settled } from "../../support/studio.js";
import { KITCHEN, RATE, said, scene } from "../../support/typed.js";

const DIGITS = packagePath("host/demo/clips/synthetic-four-one-five.wav");

describe("the studio, in Chromium", () => {
  const complaints = [];
  let browser, say, folder, studio, page;

  const open = async (options = {}, other = browser) =>
    (page = await openPage(other, studio.address, complaints, options));
  const heard = (text) => page.locator("#results tr", { hasText: text }).first().waitFor();
  const finished = () => page.locator("#listen-status", { hasText: /^Heard/ }).waitFor();
  const run = (...args) => {
    const { status, stdout, stderr } = lifter(args, { cwd: folder });
    assert.equal(status, 0, stderr);
    return stdout;
  };

  /** Holds the table to what the command line makes of the page's own model and samples. Returns the rows. */
  async function assertSameAsListen(...flags) {
    await finished();
    const [model, sound] = [await download(page, "Model"), await download(page, "Save it as WAV")];
    assert.match(await page.textContent("#listen-command"), new RegExp(` --sensitivity ${flags[1] ?? 50} heard.wav$`));
    const lines = run("listen", "--json", "--model", model.path, ...flags, sound.path)
      .split("\n")
      .filter(Boolean);
    const expected = lines
      .map((line) => JSON.parse(line))
      .map(({ start, words, rejected, reason, guess, intent, slots = {}, confidence }) => [
        `${start.toFixed(2)} s`,
        rejected ? "rejected" : words.map(({ word }) => word).join(" "),
        rejected
          ? `${reason === "unsure" ? "Unsure" : "No command matched"}${guess ? `: it may have been “${guess.text}”` : ""}`
          : [intent, ...Object.entries(slots).map((slot) => slot.join(" = "))].join(""),
        confidence.toFixed(2),
      ]);
    const rows = await page.$$eval("#results tr", (rows) =>
      rows.map(({ cells }) => [...cells].map((cell) => cell.textContent)),
    );
    assert.deepEqual(rows.reverse(), expected);
    return rows;
  }

  /** The command that the page shows makes the model that it downloads. */
  async function assertSameModel() {
    const command = (await page.textContent("#command-line")).split(" ");
    run(...command.slice(1));
    assert.ok((await download(page, "Model")).bytes.equals(readFileSync(join(folder, "model.lifter"))));
  }

  /** The mean brightness of each picture's first columns, where there is no speech. */
  const backgrounds = () =>
    page.$$eval("canvas", (canvases) =>
      canvases.map((canvas) => {
        const { data } = canvas.getContext("2d").getImageData(40, 0, 40, canvas.height);
        return data.reduce((sum, value, at) => sum + (at % 4 < 3 ? value : 0), 0) / data.length;
      }),
    );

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

  it("takes typed commands, hears one in raw audio as `listen` does, and downloads an export", async () => {
    await say(await scene(1, "what a lovely morning", 1, "turn on the kitchen light", 1));
    await open();
    await page.evaluate(`{
      const open = navigator.mediaDevices.getUserMedia.bind(navigator.mediaDevices);
      navigator.mediaDevices.getUserMedia = async (wanted) => (window.stream = await open(wanted));
    }`);
    await page.fill("#commands", KITCHEN.trimStart());
    await build(page);
    assert.equal(readFileSync(join(folder, "commands.txt"), "utf8"), KITCHEN.trimStart());
    await page.press("#listen", "Space");
    await heard("turn on the kitchen light");
    const settings = await page.evaluate("stream.getTracks()[0].getSettings()");
    assert.deepEqual(
      [settings.noiseSuppression, settings.echoCancellation, settings.autoGainControl],
      [false, false, false],
    );
    await page.press("#listen", "Space");
    assert.equal(await page.evaluate("stream.active"), false);

    const rows = await assertSameAsListen();
    assert.ok(rows.some(([, words]) => words === "rejected"));
    assert.ok(rows.some(([, , meaning]) => meaning === "setLightstate = trueroom = kitchen"));
    await page.fill("#sensitivity", "0");
    assert.notDeepEqual(await assertSameAsListen("--sensitivity", "0"), rows);
    await assertSameModel();
    const files = unzipSync((await download(page, "Arduino library")).bytes);
    const exported = scratchFolder();
    const written = await exportModel(
      await loadModel(join(folder, "model.lifter")),
      "arduino",
      join(exported, "Lifter"),
    );
    assert.equal(Object.keys(files).length, written.length);
    for (const [name, content] of Object.entries(files))
      assert.ok(readFileSync(join(exported, name)).equals(content), name);
  });

  it("records, plays and redoes takes, builds either kind of model, and hears the word", async () => {
    const take = async (text, stretch) => scene(0.6, await said(text, { stretch }), 2);
    await open();
    for (const [text, stretch] of [
      ["basket", 1],
      ["window", 0.9],
      ["window", 1.1],
    ]) {
      await say(await take(text, stretch));
      await recordTake(page, "fenêtre");
    }
    await say(await take("window", 1));
    await page.getByRole("button", { name: "Redo take 1 of “fenêtre”" }).press("Enter");
    await page.locator("#record-level").waitFor();
    await page.locator("#take-notes", { hasText: "Saved take 1" }).waitFor();
    assert.equal(await page.evaluate("document.activeElement.ariaLabel"), "Redo take 1 of “fenêtre”");
    assert.deepEqual(readdirSync(join(folder, "takes/fenêtre")), ["001.wav", "002.wav", "003.wav"]);
    assert.ok(existsSync(join(folder, "takes/.removed/fenêtre/001.wav")));

    await page.getByRole("button", { name: "Play take 3 of “fenêtre”" }).press("Enter");
    const seconds = await page.$eval(
      "#player",
      (player) =>
        player.duration ||
        new Promise((resolve) => player.addEventListener("loadedmetadata", () => resolve(player.duration))),
    );
    assert.ok(
      Math.abs(seconds - (await readAudio(join(folder, "takes/fenêtre/003.wav"))).samples.length / RATE) < 0.001,
    );

    await page.fill("#word", "lumière");
    for (const stretch of [0.9, 1, 1.1]) {
      await drop(
        page,
        "#takes-section",
        "phone.wav",
        encodeWav({ rate: RATE, samples: await take("sunshine", stretch) }),
      );
      await page.locator("#take-notes", { hasText: "Saved" }).waitFor();
    }
    await build(page);
    await say(await take("window", 1.05));
    await page.click("#listen");
    await heard("fenêtre");
    await page.click("#listen");
    await assertSameAsListen();

    await page.selectOption("#kind", "train");
    await build(page);
    await page.getByLabel("Method", { exact: true }).last().selectOption("cmc");
    await settled(page);
    await page.fill("#sensitivity", "90");
    await page.click("#listen");
    await heard("fenêtre");
    await page
      .locator("figure", { hasText: /Heard:.*fenêtre/ })
      .nth(2)
      .waitFor();
    await page.click("#listen");
    await assertSameAsListen("--sensitivity", "90");
    await assertSameModel();
    assert.equal(JSON.parse(readFileSync(join(folder, "lifter-studio.json"), "utf8")).kind, "train");
  });

  it("says that permission was refused, and hears a dropped file again as the sliders move", async function () {
    needPrograms(this, "ffmpeg");
    await open({ permissions: [] });
    await page.click("#listen");
    await page.locator("#listen-notes", { hasText: /was refused.*drop an audio file/ }).waitFor();
    await drop(page, "body", "notes.txt", Buffer.from("not audio"));
    await page.locator("#listen-notes", { hasText: "notes.txt: this browser cannot read it as audio" }).waitFor();

    const late = ["-af", "adelay=1000:all=1", "-ac", "2", "-ar", "48000"];
    await drop(
      page,
      "body",
      "digits.ogg",
      execFileSync("ffmpeg", ["-v", "error", "-i", DIGITS, ...late, "-c:a", "libopus", "-f", "ogg", "-"]),
    );
    await finished();
    const clean = await download(page, "Save it as WAV");
    await page.fill("#sensitivity", "0");
    assert.ok((await assertSameAsListen("--sensitivity", "0")).some(([, words]) => words === "rejected"));

    await page.fill("#sensitivity", "100");
    await page.fill("#noise-level", "-40");
    assert.ok((await assertSameAsListen("--sensitivity", "100")).some(([, words]) => words !== "rejected"));
    const [before, after] = [
      await readAudio(clean.path),
      await readAudio((await download(page, "Save it as WAV")).path),
    ];
    const power =
      after.samples.reduce((sum, sample, at) => sum + (sample - before.samples[at]) ** 2, 0) / after.samples.length;
    assert.ok(Math.abs(10 * Math.log10(power / 32768 ** 2) + 40) < 1);
    let levels;
    do levels = await backgrounds();
    while (levels.includes(0));
    assert.ok(levels[1] < 0.8 * levels[0] && levels[2] < 0.8 * levels[0], `heard, ss and cdcn: ${levels}`);
  });

  it("says that there is no microphone", async () => {
    const deaf = await launchChromium(["--disable-audio-input"]);
    try {
      await open({}, deaf);
      await page.fill("#word", "up");
      await page.click("#record");
      await page.locator("#take-notes", { hasText: /No microphone was found.*drop an audio file/ }).waitFor();
      assert.equal(await page.textContent("#record"), "Record");
    } finally {
      await deaf.close();
    }
  });

  it("keeps words as text, loses no edit, names a command's fault, and fits a laptop or a phone", async () => {
    const name = `</td><img src=x>"&'`;
    const path = join(folder, "commands.yaml");
    const commands = { intents: { [name]: { data: [{ sentences: ["four one five"], slots: { colour: name } }] } } };
    writeFileSync(path, JSON.stringify(commands));
    await open();
    await drop(page, "body", `${name}.wav`, encodeWav({ rate: RATE, samples: await scene(1, "four one five", 1) }));
    await finished();
    assert.deepEqual(await page.locator(".intent, .slot").allTextContents(), [name, `colour = ${name}`]);

    writeFileSync(path, "from an editor");
    await page.fill("#commands", `intents: { "<img src=x>": { data: [{ sentences: ["(open"] }] } }`);
    await page.locator("#commands-notes", { hasText: "changed outside this page" }).waitFor();
    assert.equal(readFileSync(path, "utf8"), "from an editor");
    await page.click("#keep-page");
    await page.locator("#conflict").waitFor({ state: "hidden" });
    await build(page);
    assert.match(await page.textContent("#build-notes"), /^commands\.yaml.*1.*\(/);
    assert.equal(await page.locator("img").count(), 0);

    for (const width of [1280, 1024, 380]) {
      await page.setViewportSize({ width, height: 700 });
      assert.equal(await page.evaluate("document.documentElement.scrollWidth"), width);
    }
    const controls = await page.locator("button:visible:enabled, :is(input, select, textarea):visible").count();
    await page.evaluate("window.reached = new Set(); addEventListener('focusin', ({ target }) => reached.add(target))");
    for (let press = 0; press < controls + 5; press++) await page.keyboard.press("Tab");
    assert.equal(
      await page.evaluate("[...reached].filter((one) => one.matches('button, input, select, textarea')).length"),
      controls,
    );
    const unnamed = (await page.locator("main").ariaSnapshot()).match(/- (button|slider|combobox|textbox)\b(?! ")/g);
    assert.equal(unnamed, null);
  });
});
