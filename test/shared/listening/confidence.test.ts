import assert from "node:assert/strict";
import fc from "fast-check";
import { confidenceBy, fitConfidence } from "../../../host/recipes/confidence/fit.js";
import { reliability } from "../../../host/recipes/confidence/reliability.js";
import { CONFIDENCE_UNITS } from "../../../shared/listening/confidence.js";
import { bell, seededRandom } from "../../../sim/sounds.js";

const KINDS = 6;
const logistic = (odds) => 1 / (1 + Math.exp(-odds));
const integers = (length, most) =>
  fc.array(fc.integer({ min: -most, max: most }), { minLength: length, maxLength: length });

describe("the confidence", () => {
  it("is its perceptron's, in float64", () => {
    fc.assert(
      fc.property(integers(CONFIDENCE_UNITS * (KINDS + 1), 150), integers(KINDS - 1, 700), (weights, rest) => {
        const inputs = [1, ...rest.map((value) => Math.max(-8, Math.min(8, value / 64)))];
        let odds = 0;
        for (let unit = 0; unit < CONFIDENCE_UNITS; unit++) {
          const sum = inputs.reduce((total, input, i) => total + (input * weights[unit * KINDS + i]) / 256, 0);
          odds += ((unit === 0 ? sum : Math.max(0, sum)) * weights[CONFIDENCE_UNITS * KINDS + unit]) / 256;
        }
        assert.ok(Math.abs(confidenceBy(Int16Array.from(weights), [0, ...rest]) - 100 * logistic(odds)) < 2);
      }),
      { seed: 1, numRuns: 300 },
    );
  });

  describe("fitted to decisions whose chances are known", () => {
    const random = seededRandom(1);
    const chanceOf = ([, a, b, c]) => logistic(1 + (2 * a) / 64 - Math.abs(b) / 32 - c / 128);
    const draw = () => {
      const evidence = [64, ...[0, 1, 2].map(() => Math.round(64 * bell(random)))];
      return { evidence, right: random() < chanceOf(evidence), weight: 1 };
    };
    const [seen, unseen] = [0, 1].map(() => Array.from({ length: 8000 }, draw));

    it("gives those chances for others, and a reliability plot that says so", () => {
      const weights = fitConfidence(seen, { steps: 2000 });
      const gaps = unseen.map(({ evidence }) => Math.abs(confidenceBy(weights, evidence) / 100 - chanceOf(evidence)));
      assert.ok(gaps.reduce((sum, gap) => sum + gap) / gaps.length < 0.03);
      const bins = reliability(weights, unseen);
      assert.equal(bins.length, 10);
      for (const { confidence, right } of bins)
        assert.ok(Math.abs(confidence - right) < 0.07, `${confidence}: ${right}`);
    });

    it("keeps to a direction that it is given, even against the data", () => {
      const weights = fitConfidence(seen, { steps: 1000, directions: [0, 0, 0, 1] });
      for (const { evidence } of unseen.slice(0, 200))
        assert.ok(confidenceBy(weights, evidence.with(3, evidence[3] + 64)) >= confidenceBy(weights, evidence) - 1);
    });
  });
});
