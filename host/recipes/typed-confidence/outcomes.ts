// Runs trials on networks, and says what some weights would make of them.
import * as evidence from "../../../shared/typed/grammar/evidence.js";
import { mixSeeds } from "../../../sim/mixing.js";
import { seededRandom } from "../../../sim/sounds.js";
import { compile } from "../../typed/compiling/compile.js";
import { confidenceBy, type Decision, fitConfidence, type FitSettings } from "../confidence/fit.js";
import type { RoomBank } from "../english/room-bank.js";
import { cutUp, withDevice } from "./circumstances.js";
import { type Weighed, weighStream } from "./decisions.js";
import { trialsOfRound } from "./rounds.js";
import { type Backgrounds, makeStream, RATE, type Scene, type Stream } from "./streams.js";
import type { Speech, Trial } from "./trials.js";

export interface Outcome {
  kind: string;
  scene: Scene;
  seconds: number;
  /** For each span of the stream, whether it should be obeyed. */
  meant: boolean[];
  weighed: Weighed[];
}

export interface Material {
  speech: Speech;
  backgrounds: Backgrounds;
  rooms: RoomBank;
}

/**
 * How much a decision of each kind of trial counts. A confidence is a chance only for some mix of commands and other sounds,
 * and these set that mix: a board hears far more talk than commands, and a wake phrase faces all of it.
 */
export const TRIAL_WEIGHTS: Record<string, number> = {
  sentences: 3,
  imperatives: 2,
  recorded: 2,
  "recorded phrase": 2,
  wake: 1.5,
  "wake, cold": 1.5,
  woken: 1.5,
  "words ignoring": 5,
  "wake ignoring": 25,
  "wake ignoring strangers": 4,
  "phrases ignoring": 4,
  "many phrases ignoring": 2,
  "recorded ignoring": 2,
};
/** In these kinds a wrong decision counts this many times more, as obeying a near miss is worse than missing a command. */
export const WRONG_WEIGHTS: Record<string, number> = { imperatives: 4, "near misses": 1.5 };
/** Whatever the trials happen to hold, a better fit never counts against a command, nor talk beside it for one. */
const DIRECTIONS: Record<number, number> = {
  [evidence.EVIDENCE_RATIO]: 1,
  [evidence.EVIDENCE_WORST_WORD]: 1,
  [evidence.EVIDENCE_MARGIN]: 1,
  [evidence.EVIDENCE_MISFIT]: -1,
  [evidence.EVIDENCE_WORST_MISFIT]: -1,
  [evidence.EVIDENCE_WORD_MISFIT]: -1,
  [evidence.EVIDENCE_SPEECH_WITHIN]: -1,
  [evidence.EVIDENCE_SPEECH_BEFORE]: -1,
  [evidence.EVIDENCE_SPEECH_AFTER]: -1,
  [evidence.EVIDENCE_TALK]: -1,
  [evidence.EVIDENCE_TALK_TARGETS]: -1,
};
const EVEN_CHANCE: number = 50;
/** Most of the weight lies in easy decisions about talk, so the hard ones need many steps and little decay. */
const SCHEDULE: FitSettings = { steps: 400_000, rate: 0.005, decay: 0.00001 };

export function* streamsOfRound({ speech, backgrounds, rooms }: Material, round: number): Generator<[Trial, Stream[]]> {
  const random = seededRandom(mixSeeds(1, round));
  for (const trial of trialsOfRound(speech, random)) {
    const stream = withDevice(makeStream(trial.said, trial.scene, backgrounds, rooms, random, trial.seconds), random);
    yield [trial, trial.cold ? cutUp(stream, random) : [stream]];
  }
}

export async function outcomeOf(
  { kind, scene, commands, options }: Trial,
  streams: Stream[],
  network: string,
): Promise<Outcome> {
  const model = await compile(commands, { ...options, network });
  const outcome: Outcome = { kind, scene, seconds: 0, meant: [], weighed: [] };
  for (const stream of streams) {
    const before = outcome.meant.length;
    for (const decision of weighStream(model, stream))
      outcome.weighed.push({ ...decision, span: decision.span < 0 ? -1 : before + decision.span });
    outcome.meant.push(...stream.spans.map(({ meaning }) => meaning !== undefined));
    outcome.seconds += stream.samples.length / RATE;
  }
  return outcome;
}

/** As a model of format 2 would have it, which has no rivals, and says neither what is recorded nor how large it is. */
export async function outcomeInFormat2(trial: Trial, streams: Stream[], network: string): Promise<Outcome> {
  const outcome = await outcomeOf({ ...trial, options: { ...trial.options, rivals: false } }, streams, network);
  for (const decision of outcome.weighed)
    for (const kind of [evidence.EVIDENCE_RECORDED, evidence.EVIDENCE_TALK_TARGETS]) decision.evidence[kind] = 0;
  return outcome;
}

export function decisionsOf(outcomes: Outcome[]): Decision[] {
  return outcomes.flatMap(({ kind, weighed }) =>
    weighed.map(({ evidence, right }) => ({
      evidence,
      right,
      weight: (TRIAL_WEIGHTS[kind] ?? 1) * (right ? 1 : (WRONG_WEIGHTS[kind] ?? 1)),
    })),
  );
}

export function fitTyped(outcomes: Outcome[]): Int16Array {
  const directions = Array.from({ length: evidence.EVIDENCE_KINDS }, (_, kind) => DIRECTIONS[kind] ?? 0);
  return fitConfidence(decisionsOf(outcomes), { directions, ...SCHEDULE });
}

/** A row for each kind of trial and scene: the percentages missed, wrong and obeyed though not meant, or reports an hour. */
export function summary(outcomes: Outcome[], weights: Int16Array): string[][] {
  const rows = new Map<
    string,
    Record<"meant" | "unmeant" | "missed" | "wrong" | "obeyed" | "reports" | "hours", number>
  >();
  for (const { kind, scene, seconds, meant, weighed } of outcomes) {
    const key = `${kind}\t${scene}`;
    const row = rows.get(key) ?? { meant: 0, unmeant: 0, missed: 0, wrong: 0, obeyed: 0, reports: 0, hours: 0 };
    const accepted = weighed.filter(({ evidence }) => confidenceBy(weights, evidence) >= EVEN_CHANCE);
    meant.forEach((isMeant, span) => {
      const within = accepted.filter((decision) => decision.span === span);
      row[isMeant ? "meant" : "unmeant"]++;
      if (within.some(({ right }) => !right)) row[isMeant ? "wrong" : "obeyed"]++;
      else if (isMeant && within.length === 0) row.missed++;
    });
    rows.set(key, { ...row, reports: row.reports + accepted.length, hours: row.hours + seconds / 3600 });
  }
  const percent = (count: number, all: number): string => (all > 0 ? ((100 * count) / all).toFixed(1) : "");
  return [...rows]
    .sort(([a], [b]) => a.localeCompare(b))
    .map(([key, { meant, unmeant, missed, wrong, obeyed, reports, hours }]) => [
      ...key.split("\t"),
      ...(meant > 0
        ? [percent(missed, meant), percent(wrong, meant), percent(obeyed, unmeant), ""]
        : ["", "", "", (reports / hours).toFixed(1)]),
    ]);
}
