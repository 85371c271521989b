import type { Shape } from "./network.js";

export const STATES: number = 320;

const blocks = (...taps: [number, number][]): Shape["blocks"] => taps.map(([spacing, lead]) => ({ spacing, lead }));

/** The first teaches the others. The two that recognise look five steps ahead: 150 ms. */
export const SHAPES: Record<string, Shape> = {
  full: { width: 160, bottleneck: 48, embedding: 64, blocks: blocks([1, 1], [1, 1], [2, 2], [1, 1], [2, 0], [3, 0]) },
  small: { width: 112, bottleneck: 28, embedding: 40, blocks: blocks([1, 1], [2, 2], [2, 2], [3, 0]) },
  firstPass: { width: 64, bottleneck: 16, embedding: 32, blocks: blocks([1, 1], [2, 2], [3, 0]) },
};
