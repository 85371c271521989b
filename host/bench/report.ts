import type { BenchResult } from "./bench.js";
import type { Cost } from "./measure.js";

const count = (value: number): string => value.toLocaleString("en-US");
const kilobytes = (bytes: number): string => (bytes / 1024).toFixed(1);
const HEADINGS: string[] = ["mean", "worst", "flash KB", "RAM KB"];
/** Rows of a profile below this share are too few samples to mean much. */
const LEAST_SHARE: number = 0.003;

function table(rows: string[][]): string {
  const widths = rows[0].map((_, column) => Math.max(column > 0 ? 9 : 32, ...rows.map((row) => row[column].length)));
  const line = (row: string[]): string =>
    row.map((cell, column) => (column > 0 ? cell.padStart(widths[column]) : cell.padEnd(widths[0]))).join("  ");
  return rows.map((row) => `${line(row)}\n`).join("");
}

function costRow(name: string, { mean, worst, flashBytes, ramBytes }: Cost): string[] {
  return [name, count(mean), count(worst), kilobytes(flashBytes), kilobytes(ramBytes)];
}

function frontEndTable(result: BenchResult, rate: 0 | 1): string {
  const key = rate === 0 ? "frontend8k" : "frontend16k";
  return table([
    [`Front end at ${rate === 0 ? 8 : 16} kHz`, ...HEADINGS],
    costRow("Lifter", result[key]),
    ...result.peers.map(({ name, instructions, flashKilobytes, ramKilobytes }) => [
      `${name} *`,
      count(instructions[rate]),
      "",
      ...[flashKilobytes, ramKilobytes].map((sizes) => sizes[rate].toFixed(1)),
    ]),
    costRow("Lifter on a Cortex-M0", result.cortexM0[key]),
  ]);
}

function profileTable(title: string, profile: Record<string, number>, mean: number): string {
  const rows = Object.entries(profile).filter(([, instructions]) => instructions >= LEAST_SHARE * mean);
  return table([
    [title, "mean", "%"],
    ...rows.map(([name, instructions]) => [name, count(instructions), ((100 * instructions) / mean).toFixed(1)]),
  ]);
}

function networkTable({ perProduct, peers }: NonNullable<BenchResult["network"]>): string {
  return table([
    ["Phone network", "instructions a product"],
    ...Object.entries(perProduct).flatMap(([processor, own]) => [
      [`Lifter on ${processor}`, own.toFixed(3)],
      ...peers
        .filter((peer) => peer.processor === processor)
        .map((peer) => [`  ${peer.name} *`, peer.perProduct.toFixed(3)]),
    ]),
  ]);
}

/** @param functions adds the profile by function */
export function benchReport(result: BenchResult, functions: boolean): string {
  const { pipeline, assumed, methods } = result;
  const { known, counted } = pipeline.calibration;
  const others = Object.entries({ "a Cortex-M55": result.cortexM55, "an rv32imc": result.rv32imc });
  const sections = [
    "Instructions per frame, on an emulated Cortex-M4 unless marked. Every frame matched the simulator's.\n" +
      `A loop of ${count(known)} instructions was counted as ${count(counted)}.\n`,
    frontEndTable(result, 0),
    `${frontEndTable(result, 1)}* Counted by Lifter's authors under QEMU 7.2, and not in this run. See docs/performance.md.\n`,
    table([
      ["Whole recogniser", ...HEADINGS],
      costRow(pipeline.method, pipeline),
      costRow(`${pipeline.method} on a Cortex-M0`, result.cortexM0.pipeline),
      ...others.flatMap(([name, other]) =>
        other.pipeline ? [costRow(`${pipeline.method} on ${name}`, other.pipeline)] : [],
      ),
    ]) +
      others.map(([name, { missing }]) => (missing ? `Not counted on ${name}: ${missing}\n` : "")).join("") +
      `${count(pipeline.steps)} steps; the worst is step ${pipeline.worstAt.step} of ${pipeline.worstAt.input}.\n` +
      `Flash is ${count(pipeline.codeBytes)} bytes of code and ${count(pipeline.modelBytes)} of model. ` +
      `RAM includes ${count(pipeline.stackBytes)} bytes of stack.\n` +
      `The mean is ${(100 * pipeline.coreShare).toFixed(1)} % of a ${assumed.clockHz / 1e6} MHz core, ` +
      `assuming ${assumed.cyclesPerInstruction} cycles per instruction.\n`,
    ...(result.network ? [networkTable(result.network)] : []),
    profileTable("By stage (sampled)", pipeline.stages, pipeline.mean),
    ...(functions ? [profileTable("By function (sampled)", pipeline.functions, pipeline.mean)] : []),
    methods
      ? table([["By method", ...HEADINGS], ...Object.entries(methods).map(([name, cost]) => costRow(name, cost))])
      : "Add --methods for the cost of every method.\n",
  ];
  return sections.join("\n");
}
