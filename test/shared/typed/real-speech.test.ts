// AN4's test speakers, whom the networks never heard, near the microphone and across a simulated room.
import assert from "node:assert/strict";
import { readTakes } from "../../../host/audio/read-takes.js";
import { alignWords, countErrors, totalErrors } from "../../../host/evaluation/scoring.js";
import { mix, Simulator } from "../../../host/index.js";
import { corpusPath, needCorpus } from "../../support/needs.js";
import { listenTo, RATE, scene, typedModel } from "../../support/typed.js";

const DIGITS = "zero oh one two three four five six seven eight nine".split(" ");

describe("typed commands on real speech", () => {
  let takes;
  before(async function () {
    needCorpus(this);
    takes = await readTakes(corpusPath("an4/test.tsv"), { rate: RATE });
  });
  const heardFrom = async (distance, { audio }, seed) =>
    distance ? (await mix(audio, { distance, seed, pad: 0.3 })).samples : audio.samples;

  for (const [place, distance, mostErrors, mostMissed] of [
    ["near", 0, 17, 1],
    ["at 3 m", 3, 27, 2],
  ]) {
    it(`recognises strings of digits ${place}`, async () => {
      const simulator = new Simulator(await typedModel(DIGITS.join("\n")));
      let [errors, words] = [0, 0];
      for (const [seed, take] of takes.filter(({ words }) => words.every((word) => DIGITS.includes(word))).entries()) {
        errors += totalErrors(
          countErrors(alignWords(take.words, simulator.recognize(await heardFrom(distance, take, seed)))),
        );
        words += take.words.length;
      }
      assert.ok(words > 100 && errors <= mostErrors, `${errors} errors in ${words} words`);
    });

    it(`obeys the dates that it knows ${place}, and no other sentence`, async () => {
      const isDate = ({ words }) => words.includes("nineteen") && words.length > 3;
      const dates = takes.filter(isDate);
      const known = dates.map(({ words }) => words.join(" "));
      const model = await typedModel([...new Set(known)].join("\n"));
      let missed = 0;
      for (const [seed, take] of [...dates, ...takes.filter((one) => !isDate(one)).slice(0, 30)].entries()) {
        const heard = listenTo(model, await scene(0.5, await heardFrom(distance, take, seed), 1)).flatMap(
          ({ intent }) => intent ?? [],
        );
        if (heard.length > 0) assert.deepEqual(heard, [known[seed]]);
        else if (isDate(take)) missed++;
      }
      assert.ok(dates.length >= 5 && missed <= mostMissed, `${missed} of ${dates.length} missed`);
    });
  }
});
