// Takes off what a word processor or Markdown puts round the items of a list.
import { tidy } from "../source.js";

export interface ListItem {
  text: string;
  /** Whether it had a bullet, a number or a box. */
  isMarked: boolean;
}

/** Word's bullets are in Unicode's private use area, or are a letter and a tab. */
const BULLET =
  /^(?:[•·◦▪▫‣⁃∙●○■□◆◇❖☐☑☒✓✔✅➢➤►▶→§\ue000-\uf8ff]\ufe0f?\s*|[-*>–—]\s+|[-*–—](?=\p{L}[^*]*$)|\+\s+(?=[\p{L}([])|[oØüv]\t|\[[ xX]?\]\s+)/u;
const NUMBER =
  /^(?:\d{1,4}(?:\.\d+)*(?:\\?[.)]\s+|[.)](?=\p{L})|\t|:\s+|\s+[-–—]\s+(?=\D))|\(\d{1,4}\)\s+|\[\d{1,4}\]\s+)/u;
const LETTER = /^(\(?)([a-z]|[ivx]{2,5})([.)])\s+(?![a-z]\.)/i;

/** A capital and a stop may be somebody's initial, so they count only in a series. */
function letterMark(text: string, letters: Set<string>): string | undefined {
  const [mark, opener, letter, closer] = LETTER.exec(text) ?? [];
  if (!mark || letter.length > 1 || (!opener && (closer === ")" || letter === letter.toLowerCase()))) return mark;
  const [first, second] = letter === letter.toLowerCase() ? ["ai", "b ii"] : ["AI", "B II"];
  const inSeries = second.split(" ").some((next, at) => letters.has(first[at]) && letters.has(next));
  return inSeries ? mark : undefined;
}

function withoutEmphasis(text: string): string {
  return text
    .replace(/(\*{1,3}|`)(?=\S)([^*`]{1,200})(?<=\S)\1(?!\p{L})/gu, "$2")
    .replace(/^(__?)(\S.*)\1$/, "$2")
    .replace(/[,;\s]{1,100}$/, "");
}

export function listItems(lines: string[]): ListItem[] {
  const trimmed = lines.map((line) => line.trim());
  const letters = new Set(trimmed.map((line) => LETTER.exec(line)?.[2] ?? ""));
  // Pasted from Word, the tab after its "o" may have become a space.
  const hasRings = trimmed.filter((line) => /^o\s/.test(line)).length > 1;
  return trimmed.map((line) => {
    let text = line;
    for (let marks = 0; marks < 3; marks++) {
      const ring = hasRings ? /^o\s+/.exec(text) : null;
      text = text.slice(((ring ?? BULLET.exec(text) ?? NUMBER.exec(text))?.[0] ?? letterMark(text, letters))?.length);
      text = text.trimStart();
    }
    return { text: tidy(withoutEmphasis(text)).replace(/^"([^"]+)"$/, "$1"), isMarked: text !== line };
  });
}
