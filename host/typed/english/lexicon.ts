// Finds each word's pronunciations: the user's own, the dictionary's, or a guess.
import { LIMITS } from "../commands/limits.js";
import { quote, splitLines, tidy, type OwnPronunciation, type Reporter } from "../commands/source.js";
import type { Word } from "../commands/types.js";
import { withAccents } from "./accents.js";
import { CONSONANTS, lookUp, VOWELS, withoutStress } from "./dictionary.js";
import { guessPronunciation } from "./guess.js";
import { fold, readAloud } from "./reading.js";

/** Words of commands that CMUdict lacks, or has only in another sense. These are added to its variants. */
const EXTRA = new Map<string, string>([
  ["led", "EH2 L IY2 D IY1"],
  ["leds", "EH2 L IY2 D IY1 Z"],
  ["kilohertz", "K IH1 L AH0 HH ER2 T S"],
  ["zeroth", "Z IH1 R OW0 TH"],
]);
/** How an English word can begin. An unknown word that begins otherwise is taken for initials. */
const ONSET =
  /^(s?[ptck]h?[lrw]?|[bfgv][lr]?|[dz][rw]?|s[hlmnqwv]?|sh[lmnrw]|[gwrdbz]h|[kg]n|wr|p[sf]|t[sz]|[hjlmnqrwx])?[aeiouy]/;
const MOST_INITIALS: number = 5;
/** In capitals these are only stressed. */
const STRESSED: string[] =
  "on off up down all and or not no yes the to in out of go now stop open play set left mute next back low high hot cold red".split(
    " ",
  );
const MOST_KNOWN_INITIALS: number = 4;

function keyOf(word: string): string {
  return fold(word).toLowerCase();
}

/** A plural's or a possessive's ending follows the sound before it. */
function withEnding(phones: string[]): string[] {
  const last = phones[phones.length - 1];
  if (/^(S|Z|SH|ZH|CH|JH)$/.test(last)) return [...phones, "IH0", "Z"];
  return [...phones, /^(P|T|K|F|TH)$/.test(last) ? "S" : "Z"];
}

function spellOut(letters: string): string[] {
  return [...letters.replaceAll("'", "")].flatMap((letter) => lookUp(`${letter}.`)![0]);
}

function distinct(variants: string[][]): string[][] {
  return [...new Map(variants.map((phones) => [phones.join(" "), phones])).values()];
}

/** Reads ARPAbet, where stress is optional, or else dictionary words that sound the same. */
function parseSounds({ word, sounds, line }: OwnPronunciation, report: Reporter): string[] {
  const tokens = sounds.toUpperCase().match(/[^ ]+/g) ?? [];
  const isVowel = (token: string): boolean => VOWELS.includes(token.replace(/[012]$/, ""));
  const stray = tokens.find((token) => !isVowel(token) && !CONSONANTS.includes(token));
  const inCapitals = sounds === sounds.toUpperCase();
  if (tokens.length > 0 && tokens.length <= 2 * LIMITS.wordLength) {
    if (!stray && (inCapitals || tokens.some(isVowel))) {
      const stressed = tokens.some((token) => token.endsWith("1"))
        ? -1
        : tokens.findIndex((token) => VOWELS.includes(token));
      return tokens.map((token, at) => (VOWELS.includes(token) ? token + (at === stressed ? "1" : "0") : token));
    }
    // Capitals are meant as phones, so a slip among them must not be read as letters.
    if (!inCapitals && !/\d/.test(sounds) && tokens.every(lookUp)) return tokens.flatMap((token) => lookUp(token)![0]);
  }
  const unknown = inCapitals || /\d/.test(sounds) ? stray : tokens.find((token) => !lookUp(token))?.toLowerCase();
  const cause = unknown ? `has ${quote(unknown)}, which is not known` : tokens.length > 0 ? "is too long" : "is empty";
  const cure = `Use English words in lower case, or these phones: ${[...VOWELS, ...CONSONANTS].join(" ")}.`;
  throw report.error(line, `the pronunciation of ${quote(word)} ${cause}`, cure);
}

/** "stop = halt" was meant as another word for it, and would take its place. */
function warnOfSynonym({ word, sounds, line }: OwnPronunciation, phones: string[], report: Reporter): void {
  const usual = lookUp(word)?.flat().map(withoutStress);
  const shared = phones.filter((phone) => usual?.includes(withoutStress(phone))).length;
  if (!usual || sounds === sounds.toUpperCase() || /\d/.test(sounds) || 2 * shared > phones.length) return;
  const cure = `If either may be said, write (${word}|${sounds}) in the command.`;
  report.warn(line, `"=" gives a pronunciation, so ${quote(word)} must now be said as ${quote(sounds)}`, cure);
}

/** Reads lines such as "TOMATO(2)  T AH0 M AA1 T OW2". */
export function parsePronunciations(text: string): OwnPronunciation[] {
  return splitLines(text).flatMap((written, index) => {
    const entry = tidy(written).replace(/^(;;;|#).*| #.*/, "");
    const [, word, sounds] = /^([^ ]+?)(?:\(\d+\))?(?: ?= ?| |$)(.*)/.exec(entry) ?? [];
    return word ? [{ word, sounds, line: index + 1 }] : [];
  });
}

export class Lexicon {
  private readonly own: Map<string, string[][]> = new Map();
  private readonly used: Set<string> = new Set();

  /** @param howToGive tells the user how to give a pronunciation in the kind of file at hand */
  constructor(
    private readonly report: Reporter,
    private readonly howToGive: (word: string, phones: string) => string,
  ) {}

  /** These replace whatever was known of their words. */
  define(entries: OwnPronunciation[], report: Reporter): void {
    const given = new Map<string, string[][]>();
    for (const entry of entries) {
      if (entry.word.includes(" ")) {
        throw report.error(
          entry.line,
          `${quote(entry.word)} is more than one word`,
          "Give each its own pronunciation.",
        );
      }
      const key = keyOf(entry.word);
      if (!given.has(key)) given.set(key, []);
      given.get(key)!.push(parseSounds(entry, report));
    }
    for (const [key, variants] of given) this.own.set(key, distinct(variants));
  }

  /** Call it when all words have been pronounced. */
  warnOfSlips(entries: OwnPronunciation[]): void {
    for (const entry of entries) {
      const { word, sounds, line } = entry;
      if (this.used.has(keyOf(word))) {
        if (this.own.get(keyOf(word))!.length === 1) warnOfSynonym(entry, parseSounds(entry, this.report), this.report);
        continue;
      }
      const choice = /^[a-z ]+$/.test(sounds) ? ` For two ways to say a command, write (${word}|${sounds}).` : "";
      this.report.warn(
        line,
        `the pronunciation of ${quote(word)} is not used, as no command has that word`,
        `Check its spelling.${choice}`,
      );
    }
  }

  private listed(key: string): string[][] | undefined {
    const extra = EXTRA.get(key)?.split(" ");
    const usual = withAccents(key, [...(lookUp(key) ?? []), ...(extra ? [extra] : [])]);
    return this.own.get(key) ?? (usual.length > 0 ? usual : undefined);
  }

  private find(key: string): string[][] | undefined {
    const stem = key.replace(/'?s$/, "");
    const inflected = (): string[][] | undefined => this.listed(stem)?.map(withEnding);
    if (stem !== key && this.own.has(stem) && !this.own.has(key) && stem.length > 2) return inflected();
    return this.listed(key) ?? (key.endsWith("'s") ? inflected() : undefined);
  }

  readonly isKnown = (word: string): boolean => this.find(word.toLowerCase()) !== undefined;

  /** Whether `pronounce` would take every word of this plain text. */
  canSay(text: string): boolean {
    const tokens = text.split(" ");
    if (tokens.some((token) => token.length > LIMITS.wordLength)) return false;
    const words = tokens.flatMap((token) => readAloud(token, this.isKnown).flat(2));
    return words.length > 0 && words.every((word) => /^[a-z']+$/i.test(word) || this.isKnown(word));
  }

  /**
   * @param inCapitals whether it was written so, which suggests initials
   * @param isShouted whether all its line was, which says less
   */
  pronounce(text: string, inCapitals: boolean, line: number, isShouted: boolean = false): Word {
    const known = this.find(text);
    this.used.add(text).add(text.replace(/'?s$/, ""));
    if (known) {
      const mayBeInitials = inCapitals && !isShouted && /^[a-z]{2,}$/.test(text) && text.length <= MOST_KNOWN_INITIALS;
      const letters = mayBeInitials && !this.own.has(text) && !STRESSED.includes(text) ? [spellOut(text)] : [];
      const sound = (phones: string[]): string => phones.map(withoutStress).join();
      return {
        text,
        pronunciations: distinct([...known, ...letters.filter((one) => !known.map(sound).includes(sound(one)))]),
      };
    }
    if (!/^[a-z']+$/.test(text)) {
      const cure = `Write it in English words, or ${this.howToGive(text, "PHONES")}, or record the command for --takes.`;
      throw this.report.error(line, `${quote(text)} cannot be spoken as English`, cure);
    }
    const isShort = text.length <= MOST_INITIALS;
    const guess = isShort && !ONSET.test(text) ? [] : guessPronunciation(text);
    const pronunciations = guess.some((phone) => VOWELS.includes(withoutStress(phone))) ? [guess] : [];
    if (pronunciations.length === 0 || (isShort && inCapitals)) pronunciations.unshift(spellOut(text));
    const shown = distinct(pronunciations).map((phones) => phones.join(" "));
    const problem = `${quote(text)} is not in the dictionary, so it is guessed to be ${shown.join(" or ")}`;
    this.report.warn(line, problem, `Check its spelling, or ${this.howToGive(text, shown[0])}.`);
    return { text, pronunciations: distinct(pronunciations) };
  }
}
