// A longer run of the seeded fuzzing of every method's model, as C under the sanitizers.
//   npx tsx test/benchmarks/fuzz-models.ts [MODELS PER METHOD] [METHOD...]
import { METHODS } from "../../host/model/methods.js";
import { speechLike } from "../../sim/speech-like.js";
import { fuzzModel } from "../support/fuzz.js";
import { smallModel } from "../support/models.js";

const [count = "2000", ...chosen] = process.argv.slice(2);

for (const name of chosen.length > 0 ? chosen : METHODS.map((method) => method.name)) {
  const model = await smallModel(name);
  try {
    const { accepted, refused } = fuzzModel(model, speechLike(model.frontEnd.rate, 2.3), 1, Number(count));
    console.log(`${name}: ${refused} refused and ${accepted} run, no fault`);
  } catch (error) {
    console.log(error.message);
    process.exitCode = 1;
  }
}
