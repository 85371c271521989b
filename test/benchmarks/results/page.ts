// Puts the figures into docs/results.md and the README, and draws docs/adaptation.png.
import { readFileSync, writeFileSync } from "node:fs";
import { format, resolveConfig } from "prettier";
import { packagePath } from "../../../device/package-root.js";
import { METHODS } from "../../../host/model/methods.js";
import { launchChromium } from "../../support/browser.js";
import { publishedTables } from "./as-published.js";
import { code, figure, table, withTables } from "./markdown.js";
import { ADAPTATION_SECONDS, SMOOTHING_SNRS } from "./papers.js";
import { REJECTIONS } from "./product.js";
import { featuresTable } from "./sphinx-features.js";
import { headlineTable, strangerTables } from "./stranger-tables.js";

const PAGE = packagePath("docs/results.md");

/** Each paper's own figure on its own data, as fewer errors than its baseline where it gives one. */
const PUBLISHED = {
  ss: "23 %",
  cms: "2 %",
  be: "-7 %",
  "ss+cms": "29 %",
  "ss+be": "25 %",
  jrasta: "22 %",
  sdcn: "60 %",
  fcdcn: "69 %",
  bsdcn: "56 %",
  cdcn: "65 %",
  smoothing: "gains from -10 to 3 dB",
  "state-wiener": "about one point",
  "state-wiener+cmc": "a little below `cmc`",
  cmc: "88 %",
  projection: "mixed, below `cmc`",
  "projection+cmc": "below `cmc`",
  novo: "49.9 % accuracy",
  "novo+cmn": "52.8 % accuracy",
  "ss+novo+cmn": "56.0 % accuracy",
};

const fewer = (errors, baseline) => `${Math.round(100 * (1 - errors / baseline))} %`;

function tables(of) {
  const methodRow = (name, { clean, ...rest }, set, baseline) => [
    code(name),
    figure(clean),
    ...Object.values(rest).map((error) => figure(error)),
    fewer(rest[set], baseline[set]),
    PUBLISHED[name] ?? "",
  ];
  const [digits, an4] = ["digits", "an4"].map((name) => of(`onSets ${name} vts`));
  const listeningRow = (label, heard) => [
    label,
    figure(heard.error),
    figure(1000 * heard.median, 0),
    figure(1000 * heard.worst, 0),
    heard.timed,
    `${heard.falseWords} in ${figure(heard.noiseMinutes)} min`,
  ];
  const strangerRow = (label, errors) => [
    label,
    ...["clean", "noise", "stranger clean", "stranger noise"].map((set) => figure(errors[set])),
  ];
  const strangers = of("strangers vts");
  return {
    default: table(
      ["Speech", "Clean", "Noise", "Channel"],
      [
        ["Digits, `--words 1`", figure(digits.clean), figure(digits.noise), figure(digits.channel)],
        ["Digits, any number of words", "", figure(of("anyWords vts")), ""],
        [`Digits, \`--words 1\`, ${of("small").bytes} bytes`, "", figure(of("small").noise), ""],
        ["AN4", figure(an4.clean), figure(an4.noise), figure(an4.channel)],
        ["AN4, by PocketSphinx with a bigram", ...Object.values(of("sphinxAn4")).map((error) => figure(error))],
      ],
    ),
    five: table(
      ["`--words 1`", "Any number of words", "Listening, at 25 dB"],
      [of("fiveTakes").map((error) => figure(error))],
    ),
    strangers: table(
      [
        "Model",
        "Digits, clean",
        "Digits, noise",
        `Strangers, clean (${strangers["words clean"]} words)`,
        `Strangers, noise (${strangers["words noise"]})`,
      ],
      [
        strangerRow("Trained on the digits alone", strangers),
        strangerRow("Bundled", of("strangers digits.lifter")),
        strangerRow("Bundled, with `none`", of("strangers digits-none.lifter")),
      ],
    ),
    listening: table(
      ["Model", "Word error", "Median delay, ms", "Longest, ms", "Words timed", "False words in noise"],
      [
        listeningRow("Trained on the digits alone", of("listening vts")),
        listeningRow("Bundled", of("listening bundled")),
      ],
    ),
    rejection: table(
      ["Trained", "Sensitivity", "Unknown words rejected", "Known words rejected"],
      REJECTIONS.map((settings) => [
        settings.endsWith("plain") ? "With `--no-verifier`" : "By default",
        parseInt(settings),
        ...["unknown", "known"].map((kind) => `${figure(of(`rejection ${settings}`)[kind], 0)} %`),
      ]),
    ),
    digits: table(
      ["Method", "Clean", "Noise", "Channel", "Fewer errors in noise", "Published"],
      [
        ...METHODS.filter(({ needsCalibration }) => !needsCalibration).map(({ name }) =>
          methodRow(name, of(`onSets digits ${name}`), "noise", of("onSets digits none")),
        ),
        methodRow("vts --epochs 0", of("cleanTrainedVts"), "noise", of("onSets digits none")),
      ],
    ),
    kermorvant: table(
      ["Method", "Clean", "Noise", "Fewer errors in noise", "Published", "RMS from float64"],
      ["none", "ss", "ss+cms", "ss+be", "jrasta"].map((name) => [
        ...methodRow(name, of(`onSets an4 ${name}`), "noise", of("onSets an4 none")),
        name === "none" ? "" : figure(of(`floatGap ${name}`), 3),
      ]),
    ),
    room: table(
      ["Method", "Clean", "In the room", "Fewer errors in the room", "Published"],
      ["none", "sdcn", "fcdcn", "bsdcn", "bfcdcn", "cdcn", "vts"].map((name) =>
        methodRow(name, of(`oneRoom ${name}`), "room", of("oneRoom none")),
      ),
    ),
    smoothing: table(
      ["Method", ...SMOOTHING_SNRS.map((snr) => `${snr} dB`)],
      ["filterbank", "smoothing"].map((name) => [code(name), ...of(`smoothing ${name}`).map((error) => figure(error))]),
    ),
  };
}

async function drawAdaptation(of) {
  const line = (label, errors, colour, more = {}) => ({
    label,
    data: errors.map((error) => 100 - error),
    borderColor: colour,
    backgroundColor: colour,
    ...more,
  });
  const axis = (text) => ({ title: { display: true, text } });
  const chart = {
    type: "line",
    data: {
      labels: ADAPTATION_SECONDS,
      datasets: [
        line("cdcn", of("adaptation cdcn"), "#1f6fb4"),
        line("bsdcn", of("adaptation bsdcn"), "#d9690f"),
        line(
          "none",
          ADAPTATION_SECONDS.map(() => of("oneRoom none").room),
          "#777",
          { borderDash: [6, 4], pointRadius: 0 },
        ),
      ],
    },
    options: {
      animation: false,
      responsive: false,
      scales: { x: axis("Seconds of adaptation"), y: axis("Word accuracy, %") },
    },
  };
  const browser = await launchChromium();
  const page = await browser.newPage();
  await page.setContent('<canvas id="plot" width="720" height="380"></canvas>');
  await page.addScriptTag({ path: packagePath("node_modules/chart.js/dist/chart.umd.min.js") });
  await page.evaluate(`void new Chart("plot", ${JSON.stringify(chart)})`);
  await page.locator("#plot").screenshot({ path: packagePath("docs/adaptation.png") });
  await browser.close();
}

export async function writeTables(page, made) {
  const text = withTables(readFileSync(page, "utf8"), made);
  writeFileSync(page, await format(text, { ...(await resolveConfig(page)), filepath: page }));
}

/** `of` gives an experiment's figures. */
export async function writePage(of) {
  await writeTables(PAGE, {
    ...tables(of),
    ...publishedTables(of),
    ...strangerTables(of),
    features: featuresTable(of),
  });
  await writeTables(packagePath("README.md"), { headline: headlineTable(readFileSync(PAGE, "utf8")) });
  await drawAdaptation(of);
}
