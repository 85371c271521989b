import type { Command } from "commander";
import type { ModelKind } from "../../../device/names.js";
import type { ModelReport } from "../../model/inspect.js";
import { modelOption } from "../options.js";
import { print, printable } from "../output.js";

function typedRows({ phones, words, intents = [], slots = [], wake }: ModelReport): string[][] {
  const recorded = phones?.recordedStates ? `, and ${phones.recordedStates} states of recorded commands` : "";
  return [
    ["acoustics", `${phones?.weights} weights for ${phones?.states} states of phones${recorded}`],
    ["graph", `${phones?.graphBytes} bytes`],
    ...(wake === undefined ? [] : [["wake", wake]]),
    ["words", words.map(({ word }) => word).join(", ")],
    ...intents.map((intent) => ["intent", intent]),
    ...slots.map(({ name, values, numeric }) => ["slot", `${name}: ${numeric ? "a number" : values.join(", ")}`]),
  ];
}

function wholeWordRows({ frameBudget, gaussians, words, bigram, wake }: ModelReport): string[][] {
  return [
    ["work", `the decoder stops at about ${frameBudget} instructions a frame; \`lifter bench\` counts them`],
    ["acoustics", `${gaussians} Gaussians`],
    ["grammar", `${words.length} words${bigram ? ", with a bigram" : ""}`],
    ...(wake === undefined ? [] : [["wake", wake]]),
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

export function register(program: Command): void {
  program
    .command("inspect")
    .description("show what a model holds, and what it costs")
    .argument("[file]", "the model, in place of --model")
    .addOption(modelOption())
    .option("--json", "print it as JSON")
    .action(async (file: string | undefined, flags: { model?: string; json?: boolean }) => {
      const { inspectModel } = await import("../../model/inspect.js");
      const { loadModel } = await import("../../model/model.js");
      const report = inspectModel(await loadModel(file ?? flags.model));
      await print(flags.json ? `${JSON.stringify(report, null, 2)}\n` : printable(describe(report)));
    });
}
