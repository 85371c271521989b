import { readFile } from "node:fs/promises";
import * as v from "valibot";
import { LifterError } from "../../device/errors.js";
import { onFile } from "../files/file-errors.js";
import { decodeText } from "../files/text.js";
import { EVALUATION_FORMAT, EVALUATION_VERSION, type Evaluation } from "./evaluation.js";

const INDEX = v.pipe(v.number(), v.integer(), v.minValue(0));
const MAYBE_TEXT = v.nullable(v.string());

const SHAPE: v.GenericSchema<Evaluation> = v.object({
  format: v.literal(EVALUATION_FORMAT),
  version: v.number(),
  run: v.string(),
  shards: v.object({ count: v.pipe(INDEX, v.maxValue(1e6)), done: v.array(INDEX) }),
  settings: v.object({
    data: v.string(),
    train: MAYBE_TEXT,
    impulse: MAYBE_TEXT,
    pad: v.number(),
    seed: v.number(),
    words: v.nullable(INDEX),
    keepState: v.boolean(),
    distance: v.optional(v.number()),
    rival: v.optional(v.object({ name: v.string(), level: v.number() })),
  }),
  methods: v.array(
    v.object({ name: v.string(), checksum: v.nullable(v.number()), calibrated: v.optional(v.boolean()) }),
  ),
  warnings: v.optional(v.array(v.string())),
  conditions: v.array(
    v.object({ noise: v.string(), snr: v.nullable(v.number()), recordings: v.array(INDEX), overall: v.boolean() }),
  ),
  recordings: v.array(v.object({ path: v.string(), text: v.string() })),
  heard: v.array(v.array(v.array(MAYBE_TEXT))),
  listening: v.optional(
    v.array(
      v.array(
        v.object({ sensitivity: INDEX, recordings: INDEX, missed: INDEX, seconds: v.number(), falseReports: INDEX }),
      ),
    ),
  ),
  example: v.object({
    recording: INDEX,
    condition: INDEX,
    spectrograms: v.array(
      v.object({
        title: v.string(),
        framePeriod: v.number(),
        centres: v.pipe(v.array(v.number()), v.minLength(1)),
        levels: v.pipe(v.string(), v.base64()),
      }),
    ),
  }),
});

/** The lengths of `heard` that the methods and conditions call for, and those that it has. */
const wantedLengths = ({ methods, conditions }: Evaluation): string =>
  JSON.stringify(methods.map(() => conditions.map(({ recordings }) => recordings.length)));
const actualLengths = ({ heard }: Evaluation): string =>
  JSON.stringify(heard.map((byCondition) => byCondition.map(({ length }) => length)));

function isConsistent(evaluation: Evaluation): boolean {
  const { conditions, recordings, example } = evaluation;
  const indexes = [example.recording, ...conditions.flatMap((condition) => condition.recordings)];
  const inRange = example.condition < conditions.length && indexes.every((index) => index < recordings.length);
  const { methods, listening = methods } = evaluation;
  return inRange && listening.length === methods.length && wantedLengths(evaluation) === actualLengths(evaluation);
}

/** Reads what `lifter eval --format json` wrote. */
export async function readEvaluation(path: string): Promise<Evaluation> {
  const text = decodeText(path, await onFile(path, () => readFile(path)));
  let content: unknown;
  try {
    content = JSON.parse(text);
  } catch {
    content = undefined;
  }
  if (v.is(v.object({ format: v.literal(EVALUATION_FORMAT), version: v.number() }), content)) {
    if (content.version > EVALUATION_VERSION)
      throw new LifterError(path, "it comes from a newer Lifter", "Upgrade lifter-dsp.");
  }
  const parsed = v.safeParse(SHAPE, content);
  if (parsed.success && isConsistent(parsed.output)) return parsed.output;
  throw new LifterError(path, "it is not a whole result of `lifter eval --format json`", "Run that shard again.");
}

/** Joins all the shards of one run, in any order, into what the run would have given whole. `names` are for errors. */
export function mergeEvaluations(
  shards: Evaluation[],
  names: string[] = shards.map((_, at) => `part ${at + 1}`),
): Evaluation {
  if (shards.length === 0) throw new LifterError("merge", "there are no shards", "Give them all.");
  const [first] = shards;
  const holders = new Map<number, string>();
  const merged = structuredClone(first);
  shards.forEach((shard, at) => {
    const alike = shard.run === first.run && shard.shards.count === first.shards.count;
    const sameModels = (): boolean =>
      shard.methods.every(
        ({ checksum }, m) => checksum === null || (merged.methods[m].checksum ??= checksum) === checksum,
      );
    if (!alike || wantedLengths(shard) !== wantedLengths(first) || !sameModels()) {
      throw new LifterError(
        names[at],
        `it is of another run than ${names[0]}`,
        "Give every shard the same data and options.",
      );
    }
    for (const number of shard.shards.done) {
      const holder = holders.get(number);
      if (holder !== undefined)
        throw new LifterError(names[at], `shard ${number} is in ${holder} too`, "Give each once.");
      holders.set(number, names[at]);
    }
    merged.heard = merged.heard.map((byCondition, m) =>
      byCondition.map((texts, c) => texts.map((text, place) => text ?? shard.heard[m][c][place])),
    );
  });
  const missing = Array.from({ length: first.shards.count }, (_, at) => at + 1).filter(
    (number) => !holders.has(number),
  );
  if (missing.length > 0) {
    const some = missing.slice(0, 20).join(", ");
    throw new LifterError(
      "merge",
      `of ${first.shards.count} shards, these are missing: ${some}`,
      "Run them and give them too.",
    );
  }
  const inOrder = shards.toSorted((a, b) => a.shards.done[0] - b.shards.done[0]);
  const spectrograms = inOrder.flatMap(({ example }) => example.spectrograms);
  merged.example.spectrograms = [...new Map(spectrograms.map((picture) => [picture.title, picture])).values()];
  const warnings = [...new Set(shards.flatMap((shard) => shard.warnings ?? []))].sort();
  return { ...merged, ...(warnings.length > 0 && { warnings }), shards: { count: 1, done: [1] } };
}
