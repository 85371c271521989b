// Whether a confidence means what it says: of the commands that were given each, the share that was right.
import { confidenceBy, type Decision } from "./fit.js";

export interface ReliabilityBin {
  /** Both are weighted means, from 0 to 1. */
  confidence: number;
  right: number;
  count: number;
}

const BINS: number = 10;
const [SIDE, MARGIN]: number[] = [240, 50];
const COLOURS: string[] = ["#1f6fb2", "#c8641b", "#3b8a4a"];

/** Empty bins are left out. */
export function reliability(weights: Int16Array, decisions: Decision[]): ReliabilityBin[] {
  const bins = Array.from({ length: BINS }, () => ({ confidence: 0, right: 0, count: 0, weight: 0 }));
  for (const { evidence, right, weight } of decisions) {
    const confidence = confidenceBy(weights, evidence) / 100;
    const bin = bins[Math.min(BINS - 1, Math.floor(BINS * confidence))];
    bin.confidence += weight * confidence;
    bin.right += weight * Number(right);
    bin.weight += weight;
    bin.count++;
  }
  return bins
    .filter(({ count }) => count > 0)
    .map(({ confidence, right, count, weight }) => ({ confidence: confidence / weight, right: right / weight, count }));
}

/** An SVG picture with a line for each named set of bins. */
export function reliabilityPlot(curves: Record<string, ReliabilityBin[]>): string {
  const x = (share: number): string => (MARGIN + SIDE * share).toFixed(1);
  const y = (share: number): string => (12 + SIDE * (1 - share)).toFixed(1);
  const ticks = [0, 0.25, 0.5, 0.75, 1].flatMap((share) => [
    `<path d="M${x(share)} ${y(0)}V${y(1)}M${x(0)} ${y(share)}H${x(1)}" stroke="#e4e4e4"/>`,
    `<text x="${x(share)}" y="${y(-0.07)}" text-anchor="middle">${share}</text>`,
    `<text x="${x(-0.03)}" y="${y(share - 0.015)}" text-anchor="end">${share}</text>`,
  ]);
  const lines = Object.entries(curves).flatMap(([name, bins], index) => {
    const points = bins.map(({ confidence, right }) => `${x(confidence)},${y(right)}`).join(" ");
    return [
      `<polyline points="${points}" fill="none" stroke="${COLOURS[index]}" stroke-width="2"/>`,
      `<text x="${x(0.04)}" y="${y(0.92 - 0.07 * index)}" fill="${COLOURS[index]}">${name}</text>`,
    ];
  });
  const [width, height] = [SIDE + MARGIN + 14, SIDE + MARGIN + 4];
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" font-family="sans-serif" font-size="12">`,
    `<rect width="${width}" height="${height}" fill="#fff"/>`,
    ...ticks,
    `<path d="M${x(0)} ${y(0)}L${x(1)} ${y(1)}" stroke="#888" stroke-dasharray="4 3"/>`,
    ...lines,
    `<text x="${x(0.5)}" y="${y(-0.14)}" text-anchor="middle">Confidence</text>`,
    `<text transform="translate(13 ${y(0.5)}) rotate(-90)" text-anchor="middle">Share that was right</text>`,
    "</svg>\n",
  ].join("\n");
}
