// The sounds of English as the phone network knows them. Each phone is two biphones: side 0 depends on the phone
// before it and side 1 on the one after, and biphones that sound alike share a state.
import { PHONE_BANDS } from "../../../shared/typed/network/input.js";
import { defaultFrontEnd, type FrontEndSettings } from "../../model/front-end-tables.js";
import { lookUp, withoutStress } from "./dictionary.js";

/**
 * Silence, and then ARPAbet without stress, but for two vowels. AX is the unstressed AH, which sounds little like the
 * stressed one. IY0 is the unstressed IY, and much of what tells "fifty" from "fifteen".
 */
export const PHONES: readonly string[] =
  "SIL AA AE AH AX AO AW AY EH ER EY IH IY OW OY UH UW B CH D DH F G HH JH K L M N NG P R S SH T TH V W Y Z ZH IY0".split(
    " ",
  );
export const SILENCE: number = 0;

export const ENGLISH_FRONT_END: FrontEndSettings = {
  ...defaultFrontEnd(16000),
  filters: PHONE_BANDS,
  highHz: 7600,
  logFloor: 2,
};

/** The phones of a word's pronunciation in ARPAbet, with or without stress digits. */
export function toPhones(arpabet: readonly string[]): number[] {
  return arpabet.map((symbol, at) => {
    // CMUdict gives the end of "thirty" and of some like it a secondary stress.
    const isWeakEnd = symbol === "IY2" && at === arpabet.length - 1;
    return PHONES.indexOf(symbol === "AH0" ? "AX" : symbol === "IY0" || isWeakEnd ? "IY0" : withoutStress(symbol));
  });
}

export const isNasal = (phone: number): boolean => ["M", "N", "NG"].includes(PHONES[phone]);

/** A phone as ARPAbet without stress has it. */
export const plainName = (phone: number): string => withoutStress(PHONES[phone].replace("AX", "AH"));

/** Words of the dictionary as one, in each way that they can be said together. */
export function pronounceText(text: string): number[][] {
  return text
    .split(" ")
    .reduce<number[][]>(
      (starts, word) => starts.flatMap((start) => lookUp(word)!.map((phones) => [...start, ...toPhones(phones)])),
      [[]],
    );
}

/** The state of each biphone, at `biphoneIndex`. State 0 is silence. */
export type Tying = Int16Array;
export const BIPHONES: number = 2 * PHONES.length ** 2;

export function biphoneIndex(phone: number, side: number, neighbour: number): number {
  return (2 * phone + side) * PHONES.length + neighbour;
}

/** The networks of model format 2 have every phone but the last, IY0. */
export const BIPHONES_OF_FORMAT_2: number = 2 * (PHONES.length - 1) ** 2;

/** Gives IY0 the states of IY. */
export function withWeakVowel(tying: Tying): Tying {
  const known = PHONES.length - 1;
  const older = (phone: number): number => (phone < known ? phone : PHONES.indexOf("IY"));
  const widened = new Int16Array(BIPHONES);
  PHONES.forEach((_, phone) => {
    for (const side of [0, 1])
      for (let neighbour = 0; neighbour < PHONES.length; neighbour++)
        widened[biphoneIndex(phone, side, neighbour)] = tying[(2 * older(phone) + side) * known + older(neighbour)];
  });
  return widened;
}

/** The states before it are a pause's. */
export const firstPhoneState = (tying: Tying): number => Math.min(...tying.filter((state) => state !== SILENCE));
