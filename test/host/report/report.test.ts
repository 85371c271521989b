import assert from "node:assert/strict";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { errorRates, evaluate, loadModel, readTakes, train, writeReport } from "../../../host/index.js";
import { launchChromium } from "../../support/browser.js";
import { scratchFolder } from "../../support/cli.js";
import { needPrograms } from "../../support/needs.js";
import { whistledWords } from "../../support/speech.js";

describe("the report, in Chromium", () => {
  const complaints = [];
  let browser, evaluation;

  async function open(content) {
    const path = join(scratchFolder(), "report.html");
    await writeReport(path, content);
    const page = await browser.newPage({ offline: true });
    page.on("pageerror", (error) => complaints.push(error.message));
    page.on("console", (message) => complaints.push(message.text()));
    page.on("request", (request) => request.url().startsWith("file:") || complaints.push(request.url()));
    await page.goto(pathToFileURL(path).href);
    return page;
  }

  before(async function () {
    needPrograms(this, "chromium");
    const options = { methods: ["none", "ss"], noises: ["white", "pink"], snrs: [5, -10], words: 1 };
    evaluation = await evaluate(whistledWords(3, 100), { train: whistledWords(5), ...options });
    browser = await launchChromium();
  });
  afterEach(() => assert.deepEqual(complaints.splice(0), []));
  after(() => browser?.close());

  it("plots the measured errors, and lets a method be switched off", async () => {
    const page = await open(evaluation);
    const plotted = await page.evaluate(
      "Object.values(Chart.instances).map(({ data }) => data.datasets.find(({ label }) => label === 'none').data)",
    );
    const rates = errorRates(evaluation).filter(({ method }) => method === "none");
    const line = (name) =>
      [rates[0], ...rates.filter(({ noise, snr }) => noise === name && snr !== null)].map(({ wer }) => wer);
    assert.deepEqual(plotted, ["all", "white", "pink"].map(line));
    await page.locator(".legend input").first().uncheck();
    assert.equal(
      await page.evaluate("Object.values(Chart.instances).some((chart) => chart.isDatasetVisible(0))"),
      false,
    );
  });

  it("shows the confusions of the method chosen", async () => {
    const page = await open(evaluation);
    for (const method of ["none", "ss"]) {
      await page.selectOption("#matrix-choice", method);
      const sum = async (kind) =>
        (await page.locator(`.matrix:visible .${kind}`).allTextContents()).reduce(
          (total, text) => total + Number(text),
          0,
        );
      const { words, substitutions, deletions } = errorRates(evaluation).findLast((rate) => rate.method === method);
      assert.deepEqual(
        [await sum("right"), await sum("wrong")],
        [words - substitutions - deletions, substitutions + deletions],
      );
    }
  });

  it("draws the clip clean, noisy and compensated, with the noise visibly reduced", async () => {
    const page = await open(evaluation);
    assert.deepEqual(await page.locator(".pictures figcaption").allTextContents(), [
      "Clean",
      "Noisy",
      "Compensated: ss",
    ]);
    const [clean, noisy, compensated] =
      await page.evaluate(`[...document.querySelectorAll(".picture canvas")].map((canvas) =>
      canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.reduce((sum, value) => sum + value))`);
    assert.ok(clean < compensated && compensated < noisy, `${clean} ${compensated} ${noisy}`);
  });

  it("carries the terminal's warnings, and does not rank what was calibrated on the test's own noise", async () => {
    const [takes, warnings] = [whistledWords(5), []];
    const options = { methods: ["fcdcn", "none"], noises: ["white"], snrs: [0], words: 1, models: [await loadModel()] };
    const page = await open(
      await evaluate(takes, { train: takes, ...options, onWarning: (one) => warnings.push(one) }),
    );
    const shown = await page.locator("#warnings li").allTextContents();
    assert.deepEqual(shown, warnings.sort());
    assert.match(shown.join("\n"), /test words are not in the model/);
    assert.match(shown.join("\n"), /in the training data too/);
    assert.equal((await page.locator("#ranking tbody th.name").allTextContents()).at(-1), "fcdcn");
    assert.match(await page.textContent("#calibrated"), /Not ranked.*calibrated[^]*fcdcn/);
    train(await readTakes(takes), { method: "fcdcn", onWarning: (one) => warnings.push(one) });
    assert.match(warnings.at(-1), /fcdcn does nothing until it is calibrated/);
  });

  it("keeps names and words as text, and fits a phone", async () => {
    const name = `</script><img/src=x>"&'`;
    const page = await open(JSON.parse(JSON.stringify(evaluation).replace(/"(ss|pink|up)"/g, JSON.stringify(name))));
    assert.equal(await page.locator("img").count(), 0);
    assert.ok((await page.locator("#ranking th.name").allTextContents()).includes(name));
    await page.setViewportSize({ width: 380, height: 700 });
    await page.waitForFunction(() => document.documentElement.scrollWidth <= 380, undefined, { timeout: 10_000 });
  });
});
