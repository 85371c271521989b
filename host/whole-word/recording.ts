/** Audio at the model's rate, and the indexes of its words. */
export interface Recording {
  words: number[];
  samples: Int16Array;
}
