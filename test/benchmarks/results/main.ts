// Measures everything in docs/results.md, on two cores, and writes its tables and its plot.
//   npm run results -- CORPUS SPEECH WORK
// WORK keeps the models and each experiment's figures, so that a run can be resumed. Empty it after any change.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { METHODS } from "../../../host/model/methods.js";
import * as asPublished from "./as-published.js";
import { corpus, speech, work } from "./bench.js";
import * as rooms from "./far.js";
import { writePage } from "./page.js";
import * as papers from "./papers.js";
import * as pocketsphinx from "./pocketsphinx.js";
import * as product from "./product.js";
import * as sphinxFeatures from "./sphinx-features.js";
import { FAR_TASKS, WAKE_WORDS } from "./stranger-tables.js";
import * as strangers from "./strangers.js";

const KERMORVANT = ["ss", "ss+cms", "ss+be", "jrasta"];
const onDigits = METHODS.filter(({ needsCalibration }) => !needsCalibration).map(
  ({ name }) => `onSets digits ${name} clean noise channel`,
);

/** Experiments that share a model are in one queue. */
const QUEUES = [
  [
    "listening vts",
    "listening bundled",
    "anyWords vts",
    "fiveTakes",
    "small",
    ...product.REJECTIONS.map((settings) => `rejection ${settings}`),
    "smoothing filterbank",
    "smoothing smoothing",
    ...onDigits,
    "cleanTrainedVts",
    ...asPublished.ON_DIGITS,
    ...["typedWords", "typedOrders", "typedListening"].flatMap((name) => [`${name} full`, `${name} small`]),
    ...WAKE_WORDS.map((word) => `wakeWord ${word}`),
    "digitsListening typed",
    "digitsListening bundled",
    "arabic compile",
    "arabic train",
    ...Object.keys(FAR_TASKS).map((task) => `far ${task}`),
    "nearMisses with",
    "nearMisses without",
    ...["vts", "digits.lifter", "digits-none.lifter"].map((model) => `strangers ${model}`),
    "sphinxWords",
    "sphinxOrders",
  ],
  [
    "onSets an4 vts clean noise channel",
    "onSets an4 none clean noise",
    ...["none", "sdcn", "fcdcn", "bsdcn", "bfcdcn", "cdcn", "vts"].map((method) => `oneRoom ${method}`),
    "adaptation cdcn",
    "adaptation bsdcn",
    ...KERMORVANT.flatMap((method) => [`onSets an4 ${method} clean noise`, `floatGap ${method}`]),
    ...asPublished.ON_AN4,
    "sphinxAn4",
    ...sphinxFeatures.EXPERIMENTS,
  ],
];

const fileOf = (experiment) => join(work, `${experiment.split(" ").slice(0, 3).join("_")}.json`);

async function runQueue(queue) {
  for (const experiment of queue.filter((one) => !existsSync(fileOf(one)))) {
    const [name, ...operands] = experiment.split(" ");
    const figures = JSON.stringify(
      await { ...papers, ...asPublished, ...product, ...strangers, ...rooms, ...pocketsphinx, ...sphinxFeatures }[name](
        ...operands,
      ),
    );
    writeFileSync(fileOf(experiment), figures);
    console.error(`${experiment}: ${figures}`);
  }
}

if (!work) throw new Error("usage: npm run results -- CORPUS SPEECH WORK");
mkdirSync(work, { recursive: true });
if (process.argv[5] === undefined) {
  const runs = QUEUES.map((_, queue) =>
    spawn(process.execPath, [...process.execArgv, process.argv[1], corpus, speech, work, String(queue)], {
      stdio: "inherit",
    }),
  );
  if ((await Promise.all(runs.map((run) => once(run, "exit")))).some(([status]) => status !== 0)) process.exit(1);
  await writePage((experiment) => JSON.parse(readFileSync(fileOf(experiment), "utf8")));
} else {
  await runQueue(QUEUES[Number(process.argv[5])]);
}
