import { alignWords, countErrors, totalErrors } from "../evaluation/scoring.js";
import type { Demo } from "./demo.js";

const WIDEST_COLUMN: number = 44;

/** The words heard, with a wrong one in capitals and a missed one as a dash. */
function marked(said: string[] | undefined, heard: string[]): string {
  const words = said
    ? alignWords(said, heard).map((pair) =>
        pair.said === pair.heard ? pair.heard : (pair.heard?.toUpperCase() ?? "-"),
      )
    : heard;
  return words.join(" ") || "(nothing)";
}

export function demoTable({ method, clips }: Demo): string {
  const rows = [["", "without compensation", `with compensation (${method})`]];
  const errors = [0, 0];
  let words = 0;
  for (const { said, rows: trials } of clips) {
    rows.push([said ? `\nSaid: ${said.join(" ")}` : ""]);
    for (const { snr, heard } of trials) {
      rows.push([snr === null ? "  clean" : `  ${snr} dB`, ...heard.map((list) => marked(said, list))]);
      if (!said || snr === null) continue;
      words += said.length;
      heard.forEach((list, side) => (errors[side] += totalErrors(countErrors(alignWords(said, list)))));
    }
  }
  if (words > 0) rows.push([""], ["In noise", ...errors.map((count) => `errors: ${count} in ${words} words`)]);
  const width = Math.min(WIDEST_COLUMN, Math.max(...rows.map(([, without = ""]) => without.length)));
  const lines = rows.map(
    ([label, without = "", compensated = ""]) => `${label.padEnd(10)} ${without.padEnd(width)}   ${compensated}`,
  );
  if (words > 0) lines.push("", "Wrong words are in capitals, and a dash is a word missed.");
  return lines.map((line) => `${line.trimEnd()}\n`).join("");
}
