// Makes docs/report.png: `npm run screenshot`. It needs chromium, and flite, whose voices say the digits.
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { packagePath } from "../../device/package-root.js";
import { evaluate, writeReport } from "../../host/index.js";
import { launchChromium } from "../support/browser.js";
import { scratchFolder } from "../support/cli.js";

const DIGITS = "zero one two three four five six seven eight nine".split(" ");
const VOICES = ["rms", "awb", "kal16"];

const folder = scratchFolder();
const [manifest, report] = [join(folder, "synthetic-digits.tsv"), join(folder, "report.html")];
const rows = VOICES.flatMap((voice) =>
  DIGITS.map((word) => {
    execFileSync("flite", ["-voice", voice, "-t", word, "-o", join(folder, `${word}-${voice}.wav`)]);
    return `${word}-${voice}.wav\t${word}\t${voice}\n`;
  }),
);
writeFileSync(manifest, rows.join(""));
const models = ["digits.lifter", "digits-none.lifter"].map((name) => packagePath("host/models", name));
await writeReport(report, await evaluate(manifest, { models, noises: ["pink", "engine"], snrs: [20, 15, 10, 5, 0] }));

const browser = await launchChromium();
try {
  const page = await browser.newPage({ viewport: { width: 1100, height: 900 } });
  await page.goto(pathToFileURL(report).href, { waitUntil: "networkidle" });
  await page.screenshot({ path: process.argv[2] ?? packagePath("docs/report.png"), fullPage: true });
} finally {
  await browser.close();
}
