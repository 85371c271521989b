import type { Command } from "commander";
import { LifterError } from "../../../device/errors.js";
import type { Cue } from "../../board/cues.js";
import type { Model } from "../../model/model.js";
import type { Counters, Utterance } from "../../utterances.js";
import { addAudioOptions, audioOptionsOf, type AudioFlags } from "../audio-options.js";
import { sensitivityOption } from "../board-options.js";
import {
  baudOption,
  deviceOption,
  intentsOption,
  modelOption,
  pauseOption,
  wakeSensitivityOption,
  wordsOption,
} from "../options.js";
import { note, print, warn } from "../output.js";

interface Flags extends AudioFlags {
  model?: string;
  device: string;
  baud?: number;
  words?: number;
  sensitivity?: number;
  loadState?: string;
  saveState?: string;
  spot?: boolean;
  pause?: number;
  intents?: string;
  wakeSensitivity?: Record<string, number>;
  pushToTalk?: boolean;
  script?: string;
  meter?: boolean;
  json?: boolean;
}

const WARNING_SECONDS: number = 60;
const MOST_SCRIPT_BYTES: number = 1_000_000;

const decibels = (level: number): string => (level > 0 ? `${Math.round(20 * Math.log10(level / 32767))} dBFS` : "nil");

/** Tells of the counters on standard error: trouble as it starts, each second if asked, and the totals at the end. */
class Meter {
  private last?: Counters;
  private loudest: number = 0;
  private shownAt: number = 0;
  private readonly warnedAt: Record<string, number | undefined> = {};

  constructor(
    private readonly frameSeconds: number,
    private readonly verbose: boolean,
  ) {}

  read(counters: Counters): void {
    const seconds = counters.frames * this.frameSeconds;
    const warnOf = (count: "clipped" | "overruns", message: string): void => {
      if (counters[count] === (this.last?.[count] ?? 0)) return;
      if (seconds < (this.warnedAt[count] ?? -Infinity) + WARNING_SECONDS) return;
      this.warnedAt[count] = seconds;
      warn(`at ${seconds.toFixed(1)} s ${message}`);
    };
    warnOf("clipped", "the input clips. Lower the gain, or move away from the microphone.");
    warnOf("overruns", "the board lost samples. Give it less other work, or a smaller model.");
    this.last = counters;
    this.loudest = Math.max(this.loudest, counters.level);
    if (!this.verbose || Math.floor(seconds) === this.shownAt) return;
    this.shownAt = Math.floor(seconds);
    note(this.describe(counters, `level ${decibels(counters.level)}`));
  }

  sumUp(): void {
    if (this.last) note(this.describe(this.last, `highest level ${decibels(this.loudest)}`));
  }

  private describe({ frames, utterances, rejected, clipped, overruns }: Counters, level: string): string {
    const counts = `utterances ${utterances}, rejected ${rejected}, clipped samples ${clipped}, overruns ${overruns}`;
    return `${(frames * this.frameSeconds).toFixed(1)} s: ${level}, ${counts}`;
  }
}

function fieldsOf({ start, end, words, confidence }: Utterance): string[] {
  return [start.toFixed(2), end.toFixed(2), words.map(({ word }) => word).join(" "), confidence.toFixed(2)];
}

function describeEvent({ end, event, wakePhrase }: Utterance, { wakePhrases }: Model): string {
  const cause = wakePhrases && wakePhrase !== undefined ? ` (${wakePhrase})` : "";
  return `at ${end.toFixed(2)} s: ${event === "wake" ? "awake" : "asleep"}${cause}`;
}

async function readCues(path: string | undefined, model: Model): Promise<Cue[]> {
  if (path === undefined) return [];
  const { parseCues } = await import("../../board/cues.js");
  const { readText } = await import("../../typed/commands/read-text.js");
  return parseCues(readText(path, MOST_SCRIPT_BYTES), path, model);
}

async function run(path: string | undefined, flags: Flags): Promise<void> {
  const { openAudio } = await import("../../audio/read.js");
  const { listen } = await import("../../board/listen.js");
  const { withBoard } = await import("../../board/open-board.js");
  const { checkOutputs } = await import("../../files/atomic.js");
  const { loadState, saveState } = await import("../../files/state-file.js");
  const { tsvLine } = await import("../../files/tables.js");
  const { loadModel } = await import("../../model/model.js");
  const { withPause } = await import("../../model/endpointer.js");
  const { spotting } = await import("../../model/spotting.js");
  const { splitNames } = await import("../../board/cues.js");
  const stored = await loadModel(flags.model);
  const changing = flags.spot ? "--spot" : flags.pause === undefined ? undefined : "--pause";
  if (changing && !["sim", "virtual", "qemu", "pico"].includes(flags.device)) {
    const cure = `Make the model with ${changing}, and deploy that.`;
    throw new LifterError(changing, "a board listens as its own model says", cure);
  }
  const model = withPause(flags.spot ? spotting(stored) : stored, flags);
  const { rate, hop } = model.frontEnd;
  const state = flags.loadState === undefined ? undefined : await loadState(flags.loadState, stored);
  const cues = await readCues(flags.script, model);
  await checkOutputs([flags.saveState], [path, flags.model, flags.script]);
  // Only a port can have a microphone.
  const source = path ?? (["sim", "virtual", "qemu"].includes(flags.device) ? "-" : undefined);
  const input = source === undefined ? undefined : await openAudio(source, { ...audioOptionsOf(flags), rate });
  const meter = new Meter(hop / rate, flags.meter ?? false);
  const stopping = new AbortController();
  const { words, sensitivity, baud } = flags;
  try {
    await withBoard(flags.device, { model, words, sensitivity, baud, listening: true }, async (board) => {
      if (state) await board.reset(state);
      if (flags.intents !== undefined) await board.only(splitNames(flags.intents, model));
      for (const own of Object.entries(flags.wakeSensitivity ?? {})) await board.setWakeSensitivity(...own);
      if (flags.pushToTalk) await board.talk();
      if (board.isOld && flags.json)
        warn(`${board.name}: its firmware is from an earlier Lifter, and gives no reasons`);
      for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => stopping.abort());
      if (!input) note(`listening through ${board.name}: stop with Ctrl-C`);
      const options = {
        input,
        cues,
        signal: stopping.signal,
        onCounters: (counters: Counters) => meter.read(counters),
      };
      for await (const utterance of listen(board, options)) {
        if (flags.json) await print(`${JSON.stringify(utterance)}\n`);
        else if (utterance.event) note(describeEvent(utterance, model));
        else if (utterance.words.length > 0) await print(tsvLine(fieldsOf(utterance)));
      }
      if (flags.saveState !== undefined) await saveState(flags.saveState, stored, await board.environment());
    });
  } finally {
    if (source === "-") process.stdin.destroy();
  }
  meter.sumUp();
}

export function register(program: Command): void {
  const command = program
    .command("listen")
    .description("print start<TAB>end<TAB>words<TAB>confidence for each utterance as it ends")
    .argument("[input]", "an audio file, or - for standard input (default: a board's microphone, else standard input)")
    .addOption(modelOption())
    .addOption(wordsOption())
    .addOption(sensitivityOption())
    .option("--spot", "report commands inside other talk too, not only between pauses")
    .addOption(pauseOption())
    .addOption(intentsOption())
    .addOption(wakeSensitivityOption())
    .option("--push-to-talk", "hear the whole input as one press of a button: no wake phrase, and one answer")
    .option("--script <file>", 'steer at given times, by lines such as "2.5 wake 8"')
    .option("--load-state <file>", "start from what was learned about the room earlier")
    .option("--save-state <file>", "save what has been learned, at the end or on Ctrl-C")
    .option("--meter", "show the level and the counters each second")
    .option("--json", "print a line of JSON per utterance, rejected ones too")
    .addOption(deviceOption())
    .addOption(baudOption());
  addAudioOptions(command).action(run);
}
