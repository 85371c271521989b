// A vector quantiser of clean cepstra, in Q7. Codeword 0 is silence. Distances are weighted by one shared variance.
import { DISTANCE_SHIFT, type Int, type Score } from "../arithmetic/formats.js";
import { NO_BYTES, NO_INT16, scaledDistance } from "../arithmetic/primitives.js";
import { CEPSTRA } from "../frontend/layout.js";
import { type ModelReader, sectionBytes, sectionInt16 } from "../model/reader.js";
import { SECTION_CODEBOOK, SECTION_CODEBOOK_SCALES } from "../model/sections.js";
import { type Arena, takeInt16 } from "../runtime/arena.js";

export const CODEWORDS: Int = 32;
export const CODEWORD_WIDTH: Int = 16;

export class Codebook {
  codewords: Int16Array = NO_INT16;
  scales: Uint8Array = NO_BYTES;
  /** The frame being looked up. */
  frame: Int16Array = NO_INT16;
}

export function bindCodebook(codebook: Codebook, model: ModelReader, arena: Arena): void {
  codebook.codewords = sectionInt16(model, SECTION_CODEBOOK, CODEWORDS * CODEWORD_WIDTH);
  codebook.scales = sectionBytes(model, SECTION_CODEBOOK_SCALES, CODEWORD_WIDTH);
  codebook.frame = takeInt16(arena, CODEWORD_WIDTH);
}

export function lookUp(codebook: Codebook, cepstra: Int16Array): void {
  for (let i = 0; i < CODEWORD_WIDTH; i++) codebook.frame[i] = i < CEPSTRA ? cepstra[i] : 0;
}

/** Half the squared distance from the frame to vector `index` of `vectors`. */
export function codewordDistance(codebook: Codebook, vectors: Int16Array, index: Int): Score {
  return (
    scaledDistance(codebook.frame, vectors, index * CODEWORD_WIDTH, codebook.scales, 0, CODEWORD_WIDTH) >>
    DISTANCE_SHIFT
  );
}

/** Which of the CODEWORDS vectors from `first` on is nearest to the frame, counted from `first`. */
export function nearestCodeword(codebook: Codebook, vectors: Int16Array, first: Int): Int {
  let nearest = 0;
  let least = codewordDistance(codebook, vectors, first);
  for (let codeword = 1; codeword < CODEWORDS; codeword++) {
    const distance = codewordDistance(codebook, vectors, first + codeword);
    if (distance >= least) continue;
    least = distance;
    nearest = codeword;
  }
  return nearest;
}
