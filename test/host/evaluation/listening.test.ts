import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../../../device/package-root.js";
import { encodeWav } from "../../../host/audio/write-wav.js";
import { evaluate } from "../../../host/evaluation/evaluate.js";
import { EVALUATION_WRITERS } from "../../../host/evaluation/formats.js";
import { readEvaluation } from "../../../host/evaluation/merge.js";
import { writeReport } from "../../../host/report/report.js";
import { compile } from "../../../host/typed/compiling/compile.js";
import { scratchFolder } from "../../support/cli.js";
import { whistled } from "../../support/core.js";
import { smallModel } from "../../support/models.js";
import { whistledWords } from "../../support/speech.js";

describe("evaluating with a background", () => {
  const folder = scratchFolder();
  const background = join(folder, "background.wav");
  const data = whistledWords(2, 10);

  it("counts misses and false reports at each sensitivity, and keeps them in every format", async () => {
    // A background of three clear commands, so that its false reports are known.
    const samples = await whistled(["up", "down", "up"], { gap: 1, snr: 30 });
    writeFileSync(background, encodeWav({ rate: 8000, samples }));
    const list = join(data, "list.tsv");
    writeFileSync(list, readFileSync(list, "utf8").replace("\tup\n", "\tdown\n"));
    const options = {
      models: [await smallModel("vts")],
      backgrounds: [background],
      sensitivities: [60, 50],
      threads: 1,
    };
    const evaluation = await evaluate(list, options);
    const counts = { recordings: 6, missed: 1, seconds: samples.length / 8000, falseReports: 3 };
    assert.deepEqual(evaluation.listening, [
      [
        { sensitivity: 50, ...counts },
        { sensitivity: 60, ...counts },
      ],
    ]);
    const perHour = ((3 * 3600) / counts.seconds).toFixed(1);
    assert.match(EVALUATION_WRITERS.table(evaluation), new RegExp(`vts +50 +6 +16.7 +3 +${perHour}\n`));
    assert.match(EVALUATION_WRITERS.csv(evaluation), /\nvts,60,6,16.67,[\d.]+,3,/);
    writeFileSync(join(folder, "run.json"), EVALUATION_WRITERS.json(evaluation));
    await writeReport(join(folder, "report.html"), await readEvaluation(join(folder, "run.json")));
    assert.match(readFileSync(join(folder, "report.html"), "utf8"), new RegExp(`id="curves"[^]*<td>${perHour}</td>`));
  });

  it("takes a model of typed commands", async () => {
    const clips = packagePath("host/demo/clips");
    const { listening } = await evaluate(join(clips, "kitchen.tsv"), {
      models: [await compile({ text: "turn on the kitchen light" })],
      backgrounds: [join(clips, "synthetic-light.wav")],
      sensitivities: [50],
      threads: 1,
    });
    assert.deepEqual([listening[0][0].missed, listening[0][0].falseReports], [1, 1]);
  });

  it("refuses what it cannot measure, before any slow work", async () => {
    await assert.rejects(evaluate(data, { backgrounds: [join(folder, "absent.wav")] }), /absent\.wav/);
    await assert.rejects(evaluate(data, { sensitivities: [50] }), /only with a background/);
    await assert.rejects(evaluate(data, { backgrounds: [background], shard: { number: 1, count: 2 } }), /shards/);
  });
});
