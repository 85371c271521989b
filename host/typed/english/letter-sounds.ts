// Shares a word's phones out among its letters.

/** What each letter may sound like, the likeliest first. Any letter may also be silent. */
const SOUNDS: Record<string, string> = {
  a: "AE AH AA EY AO EH ER IH AY AW OW IY",
  b: "B",
  c: "K S CH SH",
  d: "D JH T",
  e: "EH IY AH IH ER EY Y-UW UW AY OY AA AE Y",
  f: "F V",
  g: "G JH ZH F K",
  h: "HH",
  i: "IH IY AY AH ER Y AE",
  j: "JH Y HH ZH",
  k: "K",
  l: "L AH-L Y",
  m: "M AH-M M-AH M-IH",
  n: "N NG AH-N N-Y",
  o: "OW AA AH AO UW ER AW OY UH IH W-AH W",
  p: "P F",
  q: "K",
  r: "R ER",
  s: "S Z SH ZH IH-Z AH-Z",
  t: "T TH SH CH DH D",
  u: "AH UW Y-UW ER UH W Y-AH Y-UH Y-ER IH AH-W Y-AH-W EH",
  v: "V F",
  w: "W V F UW",
  x: "K-S G-Z K-SH G-ZH Z",
  y: "IY AY IH Y AH ER",
  z: "Z S T-S ZH",
  "'": "IH AH",
};
const OPTIONS = new Map<string, string[][]>(
  Object.entries(SOUNDS).map(([letter, sounds]) => [
    letter,
    [...sounds.split(" ").map((sound) => sound.split("-")), []],
  ]),
);

function isPhone(stressed: string | undefined, phone: string): boolean {
  if (stressed === undefined) return false;
  return stressed.length === 3 ? phone.length === 2 && stressed.startsWith(phone) : stressed === phone;
}

/** How many phones each letter takes, or undefined if the spelling does not explain them, as in abbreviations. */
export function alignLetters(word: string, phones: string[]): number[] | undefined {
  const counts = new Array<number>(word.length);
  const failed = new Set<number>();
  function from(letter: number, phone: number): boolean {
    if (letter === word.length) return phone === phones.length;
    if (failed.has(64 * letter + phone)) return false;
    for (const option of OPTIONS.get(word[letter]) ?? []) {
      let matched = 0;
      while (matched < option.length && isPhone(phones[phone + matched], option[matched])) matched++;
      counts[letter] = matched;
      if (matched === option.length && from(letter + 1, phone + matched)) return true;
    }
    failed.add(64 * letter + phone);
    return false;
  }
  return from(0, 0) ? counts : undefined;
}
