import type { WordPair } from "../evaluation/scoring.js";
import { markup, type Markup } from "./html.js";

const MOST_WORDS: number = 30;
// No word holds a space, so neither can be mistaken for one.
const OTHER: string = "other words";
const NOTHING: string = "no word";

/** All the words if they fit, or else those most often in error. */
function wordsToShow(pairs: WordPair[]): string[] {
  const errors = new Map<string, number>();
  for (const { said, heard } of pairs) {
    for (const word of [said, heard]) if (word) errors.set(word, (errors.get(word) ?? 0) + Number(said !== heard));
  }
  const worst = [...errors].sort((a, b) => b[1] - a[1]).slice(0, MOST_WORDS);
  const shown = worst.map(([word]) => word).sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  return errors.size > MOST_WORDS ? [...shown, OTHER] : shown;
}

/** Words said down the side and words heard along the top, shaded by their share of the row. */
export function confusionMatrix(pairs: WordPair[]): Markup {
  const labels = [...wordsToShow(pairs), NOTHING];
  const placeOf = (word: string | undefined): number =>
    labels.indexOf(word === undefined ? NOTHING : labels.includes(word) ? word : OTHER);
  const counts = labels.map(() => labels.map(() => 0));
  for (const { said, heard } of pairs) counts[placeOf(said)][placeOf(heard)]++;
  const heading = (label: string): Markup =>
    label.includes(" ") ? markup`<i>${label}</i>` : markup`<span>${label}</span>`;
  const rows = counts.map((row, said) => {
    const total = row.reduce((sum, count) => sum + count);
    const cells = row.map((count, heard) => {
      if (count === 0) return markup`<td></td>`;
      const depth = Math.sqrt(count / (labels[said] === NOTHING ? pairs.length / (labels.length - 1) + total : total));
      const kind = `${said === heard ? "right" : "wrong"}${depth > 0.65 ? " deep" : ""}`;
      const tip = `said ${labels[said]}, heard ${labels[heard]}`;
      return markup`<td class="${kind}" style="--depth:${depth.toFixed(2)}" title="${tip}">${count}</td>`;
    });
    return markup`<tr><th scope="row">${heading(labels[said])}</th>${cells}</tr>`;
  });
  return markup`<table class="confusion">
    <thead><tr><td class="corner">said ↓ heard →</td>${labels.map((label) => markup`<th scope="col">${heading(label)}</th>`)}</tr></thead>
    <tbody>${rows}</tbody></table>`;
}
