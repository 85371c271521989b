import type { Command } from "commander";
import type { ModelReport } from "../../model/inspect.js";
import { modelOption } from "../options.js";
import { print, printable } from "../output.js";

function describe(report: ModelReport): string {
  const { rate, windowLength, filters } = report.frontEnd;
  const rows = [
    ["method", report.method],
    ["front end", `${rate} Hz, ${(1000 * windowLength) / rate} ms window, ${filters} filters`],
    ["size", `${report.bytes} bytes, format ${report.formatVersion}`],
    ["memory", `${report.memoryBytes} bytes, of which ${report.stateBytes} are what it learns about a room`],
    ["work", `the decoder stops at about ${report.frameBudget} instructions a frame; \`lifter bench\` counts them`],
    ["acoustics", `${report.gaussians} Gaussians`],
    ["grammar", `${report.words.length} words${report.bigram ? ", with a bigram" : ""}`],
    ...(report.credits ? [["credits", report.credits]] : []),
  ];
  const words = report.words.map(
    ({ word, states, gaussians }) => `${String(states).padStart(6)} ${String(gaussians).padStart(9)}  ${word}\n`,
  );
  return `${rows.map(([name, value]) => `${name.padEnd(10)} ${value}\n`).join("")}\nstates Gaussians  word\n${words.join("")}`;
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
