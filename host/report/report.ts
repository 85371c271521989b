// One HTML page with everything in it, so that it opens offline and can be mailed.
import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import type { Evaluation } from "../evaluation/evaluation.js";
import { listeningRates } from "../evaluation/listening.js";
import { errorRates, POOLED, trialsOf, type ErrorRate } from "../evaluation/summary.js";
import { writeFileAtomic } from "../files/atomic.js";
import type { PageData, Series } from "./browser.js";
import { confusionMatrix } from "./confusion.js";
import { embeddedJson, markup, Markup } from "./html.js";
import { PALETTE } from "./scales.js";
import { chosenSpectrograms, pictureOf, spectrogramSection } from "./spectrograms.js";
import { curvesOf, listeningSection } from "./listening.js";
import { STYLE } from "./style.js";

const BASELINE_COLOUR: string = "#6b7480";
const COLOURS: string[] = ["#0b6fb8", "#d9600b", "#13915f", "#b0479a", "#c79a00", "#3aaed8", "#b52a3a", "#5d4bb8"];
/** More lines than this hide each other, so the rest start switched off. */
const MOST_LINES: number = 6;
const MOST_WARNINGS: number = 8;

/** A method with its overall figure and its look. */
interface Ranked extends Omit<Series, "points"> {
  index: number;
  overall: ErrorRate;
  /** It had help that a user's model would not, so it comes after the others. */
  calibrated: boolean;
}

function rankMethods({ methods }: Evaluation, rates: ErrorRate[]): Ranked[] {
  const ranked = methods
    .flatMap(({ name, calibrated = false }, index) => {
      const overall = rates.findLast(({ method }) => method === name);
      return overall ? { method: name, index, overall, calibrated } : [];
    })
    .sort((a, b) => Number(a.calibrated) - Number(b.calibrated) || a.overall.wer - b.overall.wer);
  return ranked.map((entry, rank) => ({
    ...entry,
    colour: entry.method === "none" ? BASELINE_COLOUR : COLOURS[rank % COLOURS.length],
    dashed: entry.method === "none" || entry.calibrated || rank >= COLOURS.length,
    shown: entry.method === "none" || (rank < MOST_LINES && (!entry.calibrated || ranked[0].calibrated)),
  }));
}

function describeRun({ settings, recordings, conditions }: Evaluation): string {
  const { train, impulse, distance, rival, words, keepState, pad, seed } = settings;
  return [
    `${recordings.length} recordings in ${conditions.length} ${conditions.length === 1 ? "condition" : "conditions"}`,
    train !== null && `trained on ${train}`,
    impulse !== null && `through ${impulse}`,
    distance !== undefined && `from ${distance} m in a simulated room`,
    rival !== undefined && `with ${rival.name} talking at ${rival.level} dB`,
    words === null ? "any number of words" : `exactly ${words} ${words === 1 ? "word" : "words"} each`,
    keepState ? "state kept between recordings" : "each from a cold start",
    pad > 0 && `${pad} s without speech at each end, seed ${seed}`,
  ]
    .filter(Boolean)
    .join(" · ");
}

const COUNT_HEADINGS: Markup = markup`<th>95 % interval</th><th>Substituted</th><th>Deleted</th><th>Inserted</th><th>Words</th>`;

function countCells({ low, high, substitutions, deletions, insertions, words }: ErrorRate): Markup[] {
  const cells = [`${low.toFixed(1)} to ${high.toFixed(1)}`, substitutions, deletions, insertions, words];
  return cells.map((cell) => markup`<td>${cell}</td>`);
}

function rankingSection(ranked: Ranked[], scope: string): Markup {
  const widest = Math.max(...ranked.map(({ overall }) => overall.high));
  const share = (percent: number): string => `${((100 * percent) / widest).toFixed(1)}%`;
  const rowsOf = (wanted: boolean): Markup[] =>
    ranked
      .filter(({ calibrated }) => calibrated === wanted)
      .map(
        ({ method, colour, overall }) => markup`<tr><th class="name">${method}</th>
      <td class="plot"><div class="track"><div class="bar" style="width:${share(overall.wer)};background:${colour}"></div>
      <div class="whisker" style="left:${share(overall.low)};width:${share(overall.high - overall.low)}"></div></div></td>
      <td><b>${overall.wer.toFixed(1)} %</b></td>${countCells(overall)}</tr>`,
      );
  return markup`<section><h2>Methods, best first</h2><p>Word error over ${scope}. Lower is better.</p>
    <div class="scroll"><table class="rates" id="ranking">
    <thead><tr><th class="name">Method</th><th></th><th>Word error</th>${COUNT_HEADINGS}</tr></thead>
    <tbody>${rowsOf(false)}</tbody>
    ${
      rowsOf(true).length > 0 &&
      markup`<tbody id="calibrated"><tr><td colspan="8" class="aside">Not ranked, as they were calibrated anew on each test
      noise and SNR. Without <code>lifter calibrate</code> in the place of use, they score as none does.</td></tr>${rowsOf(true)}</tbody>`
    }</table></div></section>`;
}

function warningSection({ warnings = [] }: Evaluation): Markup | false {
  const items = warnings.slice(0, MOST_WARNINGS).map((warning) => markup`<li>${warning}</li>`);
  const more = warnings.slice(MOST_WARNINGS).map((warning) => markup`<li>${warning}</li>`);
  return (
    items.length > 0 &&
    markup`<section id="warnings"><h2>Read these first: they may void the figures</h2><ul>${items}</ul>
    ${more.length > 0 && markup`<details><summary>${more.length} more</summary><ul>${more}</ul></details>`}</section>`
  );
}

/** A chart of all the noises together, then one of each. Conditions with no SNR, such as clean, lead every chart. */
function chartsOf(
  { conditions }: Evaluation,
  rates: ErrorRate[],
  ranked: Ranked[],
): (PageData["charts"][number] & { title: string })[] {
  const quiet = conditions.filter(({ snr }) => snr === null);
  const noisy = conditions.filter(({ snr }) => snr !== null);
  const snrs = [...new Set(noisy.map(({ snr }) => snr ?? 0))].sort((a, b) => b - a);
  const noises = [...new Set(noisy.map(({ noise }) => noise))];
  return (noises.length === 1 ? noises : [POOLED, ...noises]).map((noise) => ({
    title: noise !== POOLED ? noise : noises.length > 0 ? "All noises" : "With no noise added",
    labels: [...quiet.map((condition) => condition.noise), ...snrs.map(String)],
    series: ranked.map(({ method, colour, dashed, shown }) => {
      const own = rates.filter((rate) => rate.method === method);
      const found = [
        ...quiet.map((condition) => own.find((rate) => rate.snr === null && rate.noise === condition.noise)),
        // The pooled row of an SNR follows those of its noises, and is left out if there is only one.
        ...snrs.map((snr) => own.findLast((rate) => rate.snr === snr && (noise === POOLED || rate.noise === noise))),
      ];
      return {
        method,
        colour,
        dashed,
        shown,
        points: found.map((rate) => (rate ? [rate.wer, rate.low, rate.high] : null)),
      };
    }),
  }));
}

function chartSection(titles: string[], ranked: Ranked[]): Markup {
  const legend = ranked.map(
    ({ method, colour, shown, calibrated }) =>
      markup`<label><input type="checkbox" autocomplete="off" style="accent-color:${colour}" ${shown && "checked"}> ${method}${calibrated && " (calibrated)"}</label>`,
  );
  const figures = titles.map(
    (title) => markup`<figure><figcaption>${title}</figcaption>
      <div class="chart"><canvas role="img" aria-label="Word error against SNR: ${title}"></canvas></div></figure>`,
  );
  return markup`<section><h2>Error against SNR</h2><p>The noise grows from left to right. Whiskers are 95 % intervals.</p>
    <div class="legend">${legend}</div><div class="charts">${figures}</div></section>`;
}

function confusionSection(evaluation: Evaluation, ranked: Ranked[], scope: string): Markup {
  const matrices = ranked.map(({ index }, rank) => {
    const trials = trialsOf(evaluation, index).filter(({ condition }) => condition.overall);
    return markup`<div class="matrix scroll" ${rank > 0 && "hidden"}>${confusionMatrix(trials.flatMap(({ pairs }) => pairs))}</div>`;
  });
  return markup`<section><h2>Which words are confused</h2>
    <p>Counts over ${scope}. The last column holds the deletions, and the last row the insertions.</p>
    <label>Method<select id="matrix-choice" autocomplete="off">${ranked.map(({ method }) => markup`<option>${method}</option>`)}</select></label>
    ${matrices}</section>`;
}

function tableSection(rates: ErrorRate[]): Markup {
  const rows = rates.map(
    (rate) => markup`<tr><td class="name">${rate.method}</td><td class="name">${rate.noise}</td>
      <td>${rate.snr ?? ""}</td><td>${rate.wer.toFixed(2)} %</td>${countCells(rate)}</tr>`,
  );
  return markup`<section><details><summary>Every figure</summary><div class="scroll"><table class="rates"><thead><tr>
    <th class="name">Method</th><th class="name">Noise</th><th>SNR, dB</th><th>Word error</th>${COUNT_HEADINGS}
    </tr></thead><tbody>${rows}</tbody></table></div></details></section>`;
}

async function chartLibrary(): Promise<Markup> {
  const folder = dirname(createRequire(import.meta.url).resolve("chart.js"));
  return new Markup(
    (await readFile(join(folder, "chart.umd.min.js"), "utf8")).replace(/\/\/# sourceMappingURL=.*/, ""),
  );
}

async function pageScript(): Promise<Markup> {
  if (!import.meta.url.endsWith(".ts"))
    return new Markup(await readFile(new URL("browser.js", import.meta.url), "utf8"));
  // Run from the sources, there is no compiled script to read.
  const { transform } = await import("esbuild");
  const source = await readFile(new URL("browser.ts", import.meta.url), "utf8");
  return new Markup((await transform(source, { loader: "ts", target: "es2022" })).code);
}

/** Writes one offline HTML page: a ranking, error against SNR, confusion matrices and spectrograms. */
export async function writeReport(path: string, evaluation: Evaluation): Promise<void> {
  const rates = errorRates(evaluation);
  const ranked = rankMethods(evaluation, rates);
  const charts = chartsOf(evaluation, rates, ranked);
  const scope = evaluation.conditions.every(({ overall }) => overall)
    ? "all the recordings"
    : "all the noisy conditions";
  const listening = listeningRates(evaluation);
  const data: PageData = {
    charts,
    curves: curvesOf(listening, ranked),
    pictures: chosenSpectrograms(evaluation).map(pictureOf),
    palette: PALETTE,
  };
  const title = `Lifter: word error on ${evaluation.settings.data}`;
  const page = markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'">
<title>${title}</title><style>${new Markup(STYLE)}</style></head>
<body><h1>${title}</h1><p>${describeRun(evaluation)}</p>
${warningSection(evaluation)}
${rankingSection(ranked, scope)}
${chartSection(
  charts.map((chart) => chart.title),
  ranked,
)}
${listeningSection(listening)}
${confusionSection(evaluation, ranked, scope)}
${spectrogramSection(evaluation)}
${tableSection(rates)}
<script type="application/json" id="data">${embeddedJson(data)}</script>
<script>${await chartLibrary()}</script>
<script type="module">${await pageScript()}</script>
</body></html>
`;
  await writeFileAtomic(path, page.text);
}
