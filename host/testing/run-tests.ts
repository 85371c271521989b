// Listens to a team's recordings, and compares what is obeyed with what each one's sentence means.
import { LifterError } from "../../device/errors.js";
import { type Audio, readAudio } from "../audio/read.js";
import type { Board } from "../board/board.js";
import type { Device } from "../board/open-board.js";
import { changesRoom } from "../evaluation/room.js";
import { type DatasetEntry, readDataset } from "../files/dataset.js";
import { mixerFor, type MixOptions } from "../mix.js";
import type { Model } from "../model/model.js";
import { openDevice } from "../start.js";
import { isLeftOn, isPhraseLeftOn, type SwitchNames } from "../steering.js";
import type { Utterance } from "../utterances.js";
import {
  describeFault,
  type Expectation,
  Expectations,
  type Fault,
  faultOf,
  withoutWaking,
  type Report,
} from "./expectation.js";

/** A count of rows, or a share such as "5%" of the rows that could have the fault. */
export type Limit = number | `${number}%`;

/** With noise or a room, `pad` is 0.5 s unless it is given. */
export interface TestOptions extends Omit<MixOptions, "rate"> {
  device?: Device;
  baud?: number;
  words?: number;
  sensitivity?: number;
  /** As `only` takes them. A sentence that they switch off must be ignored. */
  intents?: SwitchNames;
  wakeSensitivity?: Record<string, number>;
  /** Whether rows with no sentence are heard awake. One whose sentence lacks the wake phrase always is. */
  awake?: boolean;
  /** Whether each recording is one press of the button. */
  pushToTalk?: boolean;
  /** The faults of each kind that still pass. Default: none. */
  limits?: Partial<Record<Fault, Limit>>;
  onRow?: (row: TestedRow, count: number) => void | Promise<void>;
}

export interface TestedRow {
  /** As the manifest spells it. */
  name: string;
  sentence: string;
  /** "error" is a recording that could not be read. */
  result: "right" | Fault | "error";
  /** Unless it is right. */
  message?: string;
  expected: Report[];
  heard: Report[];
  /** How long the test took. */
  seconds: number;
}

export interface TestRun {
  /** Whether every recording was read, and no kind of fault is over its limit. */
  passed: boolean;
  faults: Record<Fault, { count: number; allowed: number }>;
  rows: TestedRow[];
}

const FAULTS: Fault[] = ["missed", "wrong", "false"];
const MOST_NAMED_ROWS: number = 10;
const MIXING_PAD: number = 0.5;

function withoutDisabled(expectation: Expectation, model: Model, names: SwitchNames): Expectation {
  const isOn = (report: Report): boolean =>
    "intent" in report
      ? isLeftOn(model, names, report.intent, report.slots)
      : !("word" in report) || isLeftOn(model, names, report.word, {});
  const wakes = expectation.reports.every(
    (one) => !("wakePhrase" in one) || isPhraseLeftOn(model, names, one.wakePhrase),
  );
  return { ...expectation, reports: wakes ? expectation.reports.filter(isOn) : [] };
}

/** Every row is checked before any is heard, and the error names several. */
function expectationsOf(entries: DatasetEntry[], subject: string, reader: Expectations): Expectation[] {
  const refused: [name: string, error: LifterError][] = [];
  const expectations = entries.flatMap(({ name, words }) => {
    try {
      return [reader.of(words.join(" "))];
    } catch (error) {
      if (!(error instanceof LifterError)) throw error;
      refused.push([name, error]);
      return [];
    }
  });
  if (refused.length === 0) return expectations;
  const lines = refused.slice(0, MOST_NAMED_ROWS).map(([name, { message }]) => `\n  ${name}: ${message}`);
  const problem = `the model cannot hear the sentence of ${refused.length === 1 ? "one row" : `${refused.length} rows`}`;
  throw new LifterError(
    subject,
    problem,
    `Mend it, or leave it empty if the recording must be ignored.${lines.join("")}`,
  );
}

function allowedBy(limit: Limit, rows: number): number {
  const allowed = typeof limit === "number" ? limit : (rows * Number(/^(.+)%$/.exec(limit)?.[1])) / 100;
  if (!(allowed >= 0)) throw new LifterError("limit", `${limit} is no limit`, 'Give a count, or a share such as "5%".');
  return Math.floor(allowed + 1e-9);
}

/** Hears one recording from a cold start. */
export async function hearAfresh(
  board: Board,
  samples: Int16Array,
  { awake, pushToTalk }: Pick<TestOptions, "awake" | "pushToTalk">,
): Promise<Utterance[]> {
  await board.reset();
  if (pushToTalk) await board.talk();
  else if (awake) await board.wake(Infinity);
  const utterances = [...(await board.push(samples)), ...(await board.finish())];
  if (pushToTalk) await board.talk(false);
  return utterances;
}

/** @param manifest rows of path<TAB>sentence, with no sentence for audio that must be ignored */
export async function runTests(
  model: Model,
  manifest: string | DatasetEntry[],
  options: TestOptions = {},
): Promise<TestRun> {
  const { intents, pushToTalk, limits = {}, words, sensitivity, noise, snr, rivalLevel } = options;
  const reader = new Expectations(model);
  const entries = typeof manifest === "string" ? await readDataset(manifest, options) : manifest;
  const subject = typeof manifest === "string" ? manifest : "manifest";
  if (entries.length === 0) throw new LifterError(subject, "it has no rows", "Give at least one recording.");
  const expectations = expectationsOf(entries, subject, reader)
    .map((one) => (intents === undefined ? one : withoutDisabled(one, model, intents)))
    .map((one) => (pushToTalk ? withoutWaking(one, model) : one));
  const spoken = expectations.filter(({ reports }) => reports.length > 0).length;
  const allowed = FAULTS.map((fault) => allowedBy(limits[fault] ?? 0, fault === "false" ? entries.length : spoken));
  const mixes = (noise ?? snr ?? rivalLevel) !== undefined || changesRoom(options);
  const mixer = mixes ? mixerFor({ ...options, pad: options.pad ?? MIXING_PAD }) : undefined;
  const { rate } = model.frontEnd;
  const padded = ({ samples }: Audio): Int16Array => {
    const margin = Math.round((options.pad ?? 0) * rate);
    const all = new Int16Array(samples.length + 2 * margin);
    all.set(samples, margin);
    return all;
  };

  const rows: TestedRow[] = [];
  const board = await openDevice(model, options, { listening: true, words, sensitivity });
  try {
    if (intents !== undefined) await board.only(intents);
    for (const own of Object.entries(options.wakeSensitivity ?? {})) await board.setWakeSensitivity(...own);
    for (const [index, { path, name, words: said }] of entries.entries()) {
      const [began, expectation] = [performance.now(), expectations[index]];
      const row: TestedRow = {
        name,
        sentence: said.join(" "),
        result: "error",
        expected: expectation.reports,
        heard: [],
        seconds: 0,
      };
      const audio = await readAudio(path, { ...options, rate }).catch((error: unknown) => {
        if (!(error instanceof LifterError)) throw error;
        row.message = `${error.problem}. ${error.cure}`;
      });
      if (audio) {
        const samples = mixer ? (await mixer(audio, index, path)).samples : padded(audio);
        const awake = expectation.needsWaking || (options.awake === true && said.length === 0);
        const utterances = await hearAfresh(board, samples, { awake, pushToTalk });
        row.heard = reader.reportsOf(utterances);
        row.result = faultOf(expectation, row.heard) ?? "right";
        if (row.result !== "right") row.message = describeFault(expectation, row.heard, utterances);
      }
      row.seconds = (performance.now() - began) / 1000;
      rows.push(row);
      await options.onRow?.(row, entries.length);
    }
  } finally {
    await board.close();
  }
  const tallies = FAULTS.map((fault, at) => ({
    count: rows.filter(({ result }) => result === fault).length,
    allowed: allowed[at],
  }));
  const passed =
    tallies.every(({ count, allowed }) => count <= allowed) && rows.every(({ result }) => result !== "error");
  return { passed, faults: { missed: tallies[0], wrong: tallies[1], false: tallies[2] }, rows };
}
