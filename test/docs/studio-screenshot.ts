// Makes docs/studio.png: `npm run screenshot`. It needs chromium and flite, whose voice is the microphone.
import assert from "node:assert/strict";
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../../device/package-root.js";
import { startStudio, writeWav } from "../../host/index.js";
import { scratchFolder } from "../support/cli.js";
import { browserWithMicrophone, build, openPage } from "../support/studio.js";
import { RATE, said, scene } from "../support/typed.js";

const COMMANDS = `intents:
  SetLight:
    data:
      - sentences:
          - turn {state} the {room} light
lists:
  state: { values: ["on", "off"] }
  room: { values: [kitchen, bedroom] }`;
const SPOKEN = ["turn on the kitchen light", "what a lovely morning", "buenas noches", "turn off the bedroom light"];

const folder = join(scratchFolder(), "kitchen");
mkdirSync(folder);
for (const [at, stretch] of [0.9, 1, 1.15].entries()) {
  const samples = await scene(0.4, await said("buenas noches", { stretch }), 0.4);
  await writeWav(join(folder, `takes/buenas noches/00${at + 1}.wav`), { rate: RATE, samples });
}
const studio = await startStudio({ folder });
const { browser, say } = await browserWithMicrophone();
try {
  await say(await scene(1.5, ...SPOKEN.flatMap((text) => [text, 1]), 30));
  const complaints = [];
  const page = await openPage(browser, studio.address, complaints, { viewport: { width: 1366, height: 650 } });
  await page.fill("#commands", COMMANDS);
  await page.press("#commands", "ControlOrMeta+Home");
  await build(page);
  await page.fill("#sentence", "Turn off the kitchen light");
  await page.fill("#noise-level", "-42");
  await page.click("#listen");
  await page.locator("#results tr", { hasText: SPOKEN.at(-1) }).waitFor();
  await page.screenshot({ path: process.argv[2] ?? packagePath("docs/studio.png"), fullPage: true });
  assert.deepEqual(complaints, []);
} finally {
  await browser.close();
  await studio.close();
}
