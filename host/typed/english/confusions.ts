// Which sounds of English a recogniser is likely to mishear.

/** Phones that are easily taken for each other, above all in noise. */
const CLASSES: string[] = (
  "P T K,B D G,P B,T D,K G,F TH S,V DH Z,F V,TH DH,S Z,S SH,SH CH,CH JH,ZH JH,B V,D DH,M N NG,L N,L R W," +
  "IY IH,IH EH,EH AE,EH EY,AA AO,AA AH,AH UH,UH UW,AO OW"
).split(",");
export const CONFUSABLE_PHONES: Map<string, Set<string>> = new Map();
for (const phones of CLASSES.map((members) => members.split(" "))) {
  for (const phone of phones) {
    CONFUSABLE_PHONES.set(
      phone,
      new Set([...(CONFUSABLE_PHONES.get(phone) ?? []), ...phones.filter((other) => other !== phone)]),
    );
  }
}
/** Phones that are easily missed. */
export const FAINT_PHONES: string[] = "P T K B D G F TH V DH S Z HH".split(" ");
