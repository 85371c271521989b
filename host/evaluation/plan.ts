// What an evaluation will try, and which part of that falls to a shard.
import { parse } from "node:path";
import { LifterError } from "../../device/errors.js";
import type { DatasetEntry } from "../files/dataset.js";
import type { Condition } from "./evaluation.js";
import { POOLED } from "./summary.js";

export const CLEAN: string = "clean";
export const CHANNEL: string = "channel";
const BLOCK_RECORDINGS: number = 50;
const EXAMPLE_SNR: number = 5;
const CONDITION_COLUMN: RegExp = /^([+-]?\d+(?:\.\d+)?) ?dB +(.+)$/i;

/** Numbers the names that would repeat each other or a reserved one. */
export function distinctNames(names: string[], reserved: string[] = []): string[] {
  const taken = new Set(reserved);
  return names.map((name) => {
    let distinct = name;
    for (let number = 2; taken.has(distinct); number++) distinct = `${name}-${number}`;
    taken.add(distinct);
    return distinct;
  });
}

export const noiseNames = (noises: string[]): string[] =>
  distinctNames(
    noises.map((noise) => parse(noise).name),
    [CLEAN, CHANNEL, POOLED],
  );

/** Clean speech, the channel and any rival talker alone, then every noise at every SNR. */
export function mixedConditions(count: number, noises: string[], snrs: number[], hasChannel: boolean): Condition[] {
  const recordings = Array.from({ length: count }, (_, at) => at);
  return [
    { noise: CLEAN, snr: null, recordings, overall: false },
    ...(hasChannel ? [{ noise: CHANNEL, snr: null, recordings, overall: noises.length === 0 }] : []),
    ...noiseNames(noises).flatMap((noise) => snrs.map((snr) => ({ noise, snr, recordings, overall: true }))),
  ];
}

/** Groups recordings by a fourth column such as "10dB cafe", which `lifter mix` writes. */
export function recordedConditions(entries: DatasetEntry[]): Condition[] {
  const groups = new Map<string, Condition>();
  entries.forEach(({ columns: [, label = ""] }, at) => {
    const match = CONDITION_COLUMN.exec(label);
    const [noise, snr] = match ? [match[2], Number(match[1])] : [label === CLEAN ? CLEAN : "as recorded", null];
    const key = `${snr} ${noise}`;
    const group = groups.get(key) ?? {
      noise: noise === POOLED ? `${POOLED}-2` : noise,
      snr,
      recordings: [],
      overall: true,
    };
    groups.set(key, group);
    group.recordings.push(at);
  });
  const rank = ({ snr }: Condition): number => Number(snr !== null);
  return [...groups.values()].sort(
    (a, b) => rank(a) - rank(b) || a.noise.localeCompare(b.noise, "en") || (b.snr ?? 0) - (a.snr ?? 0),
  );
}

/** The middle recording of the condition nearest to an SNR at which noise and compensation both show well. */
export function chooseExample(conditions: Condition[]): { recording: number; condition: number } {
  const distances = conditions.map(({ snr, overall }) =>
    snr === null ? 1000 - Number(overall) : Math.abs(snr - EXAMPLE_SNR),
  );
  const condition = distances.indexOf(Math.min(...distances));
  const { recordings } = conditions[condition];
  return { recording: recordings[recordings.length >> 1], condition };
}

/** One method on a stretch of one condition's recordings. */
export interface Block {
  method: number;
  condition: number;
  from: number;
  to: number;
}

export interface Shard {
  /** Counted from 1. */
  number: number;
  count: number;
}

/** A shard's blocks lie side by side, method after method, so that it has few models to train. */
export function blocksOf(
  methods: number,
  conditions: Condition[],
  keepState: boolean,
  { number, count }: Shard,
): Block[] {
  if (!Number.isInteger(number) || !Number.isInteger(count) || number < 1 || number > count) {
    throw new LifterError("shard", `there is no shard ${number} of ${count}`, "Count them from 1, as in 1/4.");
  }
  const blocks: Block[] = [];
  for (let method = 0; method < methods; method++) {
    conditions.forEach(({ recordings: { length } }, condition) => {
      const step = keepState ? length : BLOCK_RECORDINGS;
      for (let from = 0; from < length; from += step)
        blocks.push({ method, condition, from, to: Math.min(length, from + step) });
    });
  }
  const edge = (shards: number): number => Math.floor((shards * blocks.length) / count);
  return blocks.slice(edge(number - 1), edge(number));
}
