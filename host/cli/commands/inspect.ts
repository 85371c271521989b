import type { Command } from "commander";
import { type ModelKind, wakePhrasesOf } from "../../../device/names.js";
import type { ModelReport } from "../../model/inspect.js";
import type { Model } from "../../model/parse.js";
import { integerIn, modelOption } from "../options.js";
import { print, printable } from "../output.js";

interface Flags {
  model?: string;
  json?: boolean;
  sentences: number;
  try?: string[];
}

function typedRows({ phones, words, intents = [], slots = [], groups = [], ...waking }: ModelReport): string[][] {
  const recorded = phones?.recordedStates ? `, and ${phones.recordedStates} states of recorded commands` : "";
  return [
    ["acoustics", `${phones?.weights} weights for ${phones?.states} states of phones${recorded}`],
    ["graph", `${phones?.graphBytes} bytes`],
    ...wakePhrasesOf(waking).map((phrase) => ["wake", phrase]),
    ["words", words.map(({ word }) => word).join(", ")],
    ...intents.map((intent) => ["intent", intent]),
    ...groups.map(({ name, intents }) => ["group", `${name}: ${intents.join(", ")}`]),
    ...slots.map(({ name, values, numeric }) => ["slot", `${name}: ${numeric ? "a number" : values.join(", ")}`]),
  ];
}

function wholeWordRows({ frameBudget, gaussians, words, bigram, ...waking }: ModelReport): string[][] {
  return [
    ["work", `the decoder stops at about ${frameBudget} instructions a frame; \`lifter bench\` counts them`],
    ["acoustics", `${gaussians} Gaussians`],
    ["grammar", `${words.length} words${bigram ? ", with a bigram" : ""}`],
    ...wakePhrasesOf(waking).map((phrase) => ["wake", phrase]),
  ];
}

const ROWS: Record<ModelKind, (report: ModelReport) => string[][]> = {
  typed: typedRows,
  "wake-phrase": typedRows,
  "whole-word": wholeWordRows,
  features: () => [],
};

function describe(report: ModelReport): string {
  const { rate, windowLength, filters, scale } = report.frontEnd;
  const rows = [
    ["kind", report.kind],
    ["method", report.method],
    [
      "front end",
      `${rate} Hz, ${(1000 * windowLength) / rate} ms window, ${filters} ${scale === "bark" ? "critical bands" : "filters"}`,
    ],
    ["size", `${report.bytes} bytes, format ${report.formatVersion}`],
    ["memory", `${report.memoryBytes} bytes, of which ${report.stateBytes} are what it learns about a room`],
    ...ROWS[report.kind](report),
    ...(report.credits ? [["credits", report.credits]] : []),
  ];
  const table = rows.map(([name, value]) => `${name.padEnd(10)} ${value}\n`).join("");
  if (report.kind !== "whole-word") return table;
  const words = report.words.map(
    ({ word, states, gaussians }) => `${String(states).padStart(6)} ${String(gaussians).padStart(9)}  ${word}\n`,
  );
  return `${table}\nstates Gaussians  word\n${words.join("")}`;
}

async function trySentences(model: Model, sentences: string[], asJson: boolean = false): Promise<void> {
  const { describeMeaning } = await import("../../typed/sentences/model-graph.js");
  const { understander } = await import("../../typed/sentences/understand.js");
  const understand = understander(model);
  for (const sentence of sentences) {
    const result = understand(sentence);
    if (!result.understood) process.exitCode = 1;
    if (asJson) await print(`${JSON.stringify({ sentence, ...result })}\n`);
    else if (!result.understood) await print(printable(`no   ${result.why}\n`));
    else {
      const { text, intent = result.wakes ? "(wakes it)" : text, slots = {} } = result;
      await print(printable(`yes  ${text}  ${describeMeaning({ text, intent, slots })}`.trimEnd()) + "\n");
    }
  }
}

async function run(file: string | undefined, flags: Flags): Promise<void> {
  const { inspectModel } = await import("../../model/inspect.js");
  const { loadModel } = await import("../../model/model.js");
  const model = await loadModel(file ?? flags.model);
  if (flags.try) return trySentences(model, flags.try, flags.json);
  const { exampleSentences } = await import("../../typed/sentences/examples.js");
  const { describeMeaning } = await import("../../typed/sentences/model-graph.js");
  const [report, sentences] = [inspectModel(model), exampleSentences(model, flags.sentences)];
  if (flags.json)
    return print(`${JSON.stringify({ ...report, ...(sentences.length > 0 && { sentences }) }, null, 2)}\n`);
  const width = sentences.reduce((most, { text }) => Math.max(most, text.length), 0);
  const rows = sentences.map((one) => `accepts    ${one.text.padEnd(width)}  ${describeMeaning(one)}`.trimEnd() + "\n");
  await print(printable(describe(report) + rows.join("")));
}

export function register(program: Command): void {
  program
    .command("inspect")
    .description("show what a model holds, what it costs and what it accepts")
    .argument("[file]", "the model, in place of --model")
    .addOption(modelOption())
    .option("--sentences <n>", "how many of the sentences that it accepts to list", integerIn(0, 100_000), 20)
    .option(
      "--try <sentence>",
      "only say whether this would be understood, and as what, and exit 1 if not; may be repeated",
      (sentence: string, earlier: string[] = []) => [...earlier, sentence],
    )
    .option("--json", "print it as JSON")
    .action(run);
}
