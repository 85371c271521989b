// Every number in the core is a 32-bit integer. These aliases say where its binary point lies:
// a Qn value v stands for v / 2^n.

/** A count, an index or a bit pattern. */
export type Int = number;
export type Q7 = number;
export type Q8 = number;
export type Q9 = number;
export type Q12 = number;
export type Q14 = number;
export type Q15 = number;
export type Q16 = number;

/** Natural log of a power, in Q9. Power is in squared steps of a 16-bit sample. */
export type LogPower = number;
/** Natural log of a likelihood, in Q6. */
export type Score = number;

export const LOG_POWER_SHIFT: Int = 9;
export const CEPSTRUM_SHIFT: Int = 7;
export const SCORE_SHIFT: Int = 6;
/** From a sum of squared Q7 distances to half of it as a Score. */
export const DISTANCE_SHIFT: Int = 2 * 7 + 1 - SCORE_SHIFT;
/** A scale in a distance is this over the deviation. */
export const SCALE_UNIT: Int = 8192;
