// The models that the page asks for, made by the library's own functions from the files in the folder.
import * as v from "valibot";
import { LifterError } from "../../device/errors.js";
import { packagePath } from "../../device/package-root.js";
import { resampleAudio } from "../audio/read.js";
import { readTakes } from "../audio/read-takes.js";
import { inspectTakes, isSilent, type Take } from "../audio/takes.js";
import { compileAsync, trainAsync } from "../jobs/async-forms.js";
import { featureModel, frontEndFor } from "../model/feature-model.js";
import { findMethod } from "../model/methods.js";
import { loadModel, type Model } from "../model/model.js";
import { featureModelFrom } from "../whole-word/feature-statistics.js";
import { BOARDS, type ModelOrder, TAKES_FOLDER, wakePhrasesIn } from "./api.js";
import { SETTINGS, type StudioFolder } from "./folder.js";

export const MODEL_ORDER = v.variant("kind", [
  v.object({ kind: v.literal("digits") }),
  v.object({ ...SETTINGS.entries, method: v.optional(v.string()) }),
  v.object({ kind: v.literal("features"), method: v.string() }),
]);

export interface BuildOptions {
  signal: AbortSignal;
  onWarning: (message: string) => void;
  onProgress: (done: number, total: number, label?: string) => void;
}

/** The demo's clips have no more, and a method that learned from them would blank whatever lies above. */
const PICTURE_RATE: number = 8000;
/** Of the user's takes, for a method that must know clean speech. With fewer, the demo's clips serve. */
const [FEWEST_CLEAN_TAKES, MOST_CLEAN_TAKES]: number[] = [5, 30];

/** Take by take, so that the page can mark each. */
export function faultsOf(take: Take): string[] {
  return inspectTakes([take]).filter((warning) => warning.startsWith(take.path));
}

async function takesOf(folder: StudioFolder, { onWarning }: BuildOptions): Promise<Take[]> {
  if ((await folder.listTakes()).length === 0) return [];
  return readTakes(folder.takesPath, { onWarning, onBadFile: ({ message }) => onWarning(message) });
}

async function pictureModel(folder: StudioFolder, method: string, options: BuildOptions): Promise<Model> {
  const { stages, needsSpeech } = findMethod(method);
  const frontEnd = frontEndFor(stages, PICTURE_RATE);
  if (!needsSpeech) return featureModel(method, frontEnd);
  const own = (await takesOf(folder, options)).filter(({ audio }) => !isSilent(audio));
  const takes = own.length >= FEWEST_CLEAN_TAKES ? own : await readTakes(packagePath("host/demo/clips/clips.tsv"));
  const chosen = takes.filter((_, at) => at % Math.ceil(takes.length / MOST_CLEAN_TAKES) === 0);
  const speech = chosen.map(({ audio }) => resampleAudio(audio, PICTURE_RATE).samples);
  return featureModelFrom(method, frontEnd, speech);
}

export async function buildModel(folder: StudioFolder, order: ModelOrder, options: BuildOptions): Promise<Model> {
  if (order.kind === "digits") return loadModel();
  if (order.kind === "features") return pictureModel(folder, order.method, options);
  const takes = await takesOf(folder, options);
  const wake = wakePhrasesIn(order.wake);
  for (const message of takes.flatMap(faultsOf)) options.onWarning(message);
  if (order.kind === "compile") {
    const { text, problem } = await folder.readCommands();
    const { network } = BOARDS[order.board];
    return compileAsync(text.trim() || problem ? folder.commandsPath : undefined, { ...options, takes, wake, network });
  }
  if (takes.length === 0) throw new LifterError(TAKES_FOLDER, "there are none", "Record five of each word.");
  for (const message of inspectTakes(takes)) if (!message.startsWith(folder.takesPath)) options.onWarning(message);
  return trainAsync(takes, { ...options, method: order.method, wake });
}
