// Counts the instructions of each job on an emulated Cortex-M4, in a recogniser that has just heard some words.
import assert from "node:assert/strict";
import { coreSources } from "../../../device/core-sources.js";
import { loadModel } from "../../../host/model/model.js";
import * as table from "../../../shared/runtime/work.js";
import { countInstructions } from "../../../sim/instruction-count.js";
import { speechLike } from "../../../sim/speech-like.js";
import { whistled } from "../../support/core.js";
import { smallModel } from "../../support/models.js";
import { needPrograms } from "../../support/needs.js";

const EACH_STATE = "for (int state = 0; state < mixtures->states; state++)";
const EACH_WORD = "for (int word = 0; word < trellis->graph.words; word++)";
const OBSERVE = "observeScorer(scorer, frame);";
const ALL_LIVE = `${OBSERVE} ${EACH_STATE} scoreState(scorer, 0, state); fill32(trellis->scores, tokens, 0);
  fill16(trellis->tokenLinks, tokens, NO_LINK); viterbi->threshold = INACTIVE; viterbi->exits = 0;`;
const AT_LAST_GAUSSIAN = "vts->gaussian = mixtures->count - 1; vts->word = trellis->graph.words - 1;";
const AT_DECISION =
  "estimator->index = 0; estimator->frame = search->path.ends[0]; estimator->word.frames = estimator->word.states = 9; estimator->alone = -1;";
const SPEECH_FRAME = "accumulateSpeech(&vts->statistics, &vts->vts, &scorer->packed.unpacked, acoustics->observation);";
const NOISE_FRAME = "accumulateNoise(&vts->statistics, &vts->vts, acoustics->observation);";
const KEPT_FRAME = "gatherKeptFrame(&core.compensator.cdcn, &core.compensator.codebook);";
const UPDATE_NOISE = "updateNoise(&vts->statistics, &vts->environment, &vts->vts);";

/** By method, each entry of the table: C that is not counted, the job, and the units of it that the job does. */
const JOBS = {
  vts: {
    OBSERVATION_WORK: ["", "observeWithDeltas(&acoustics->history, frame, acoustics->observation);"],
    FORGET_SCORE_WORK: ["", "observeAcoustics(acoustics, frame);", "mixtures->states"],
    PACKED_GAUSSIAN_WORK: [OBSERVE, `${EACH_STATE} scoreState(scorer, 0, state);`, "mixtures->count"],
    TRACE_WORK: ["", "traceBest(search, 100);", "100 + MAX_WORDS + trellis->graph.words"],
    DECISION_WORK: [
      // With all its frames weighed, weighFrame only follows the alignment.
      `${OBSERVE} ${EACH_STATE} scoreState(scorer, 0, state); ${AT_DECISION} search->path.words[0] = 0;
        estimator->word.frames = MOST_WEIGHED_FRAMES;`,
      "weighFrame(estimator, search); gatherWordEvidence(&estimator->word, scorer, 0, 4, 0, 0);",
    ],
    EVIDENCE_WORK: [
      `${OBSERVE} ${EACH_STATE} scoreState(scorer, 0, state); clearWordEvidence(&estimator->word);`,
      `for (int n = 0; n < 9; n++) verifyFrame(&estimator->verifier, &estimator->word, scorer, 4, 0),
        gatherWordEvidence(&estimator->word, scorer, 0, 4, 0, 0);`,
      "9",
    ],
    CONFIDENCE_WORK: [
      `${AT_DECISION} estimator->word.sums[FIT_SUMS + QUARTERS] = estimator->word.sums[SHORTFALL_SUMS + QUARTERS] = 9;
        search->path.unfinished = false;`,
      "stepEstimator(estimator, search, &core.results, &core.meter);",
    ],
    FORGET_WORD_WORK: ["", "forgetFirstWord(trellis);", "tokens"],
    TOKEN_WORK: ["", "reclaimLinks(trellis);", "trellis->links.capacity + tokens"],
    LIVE_TOKEN_WORK: [ALL_LIVE, `${EACH_WORD} advanceWord(viterbi, trellis, scorer, 0, 0, word);`, "tokens"],
    EXIT_WORK: [
      "",
      `gatherExits(viterbi, trellis, 0, 0); ${EACH_WORD} kept = enterWord(viterbi, trellis, word, 1, 1 << 28);`,
      "trellis->graph.words * (viterbi->exits + 4)",
    ],
    RESTART_WORK: ["", "restartTrellis(trellis, frame); allowAllWords(trellis);", "trellis->links.capacity"],
    INITIAL_FRAME_WORK: ["", "estimateInitialNoise(&vts->environment, &acoustics->history, 100);", "100"],
    BEGIN_ADAPTING_WORK: ["", "beginAdapting(vts, search, VTS_DECODING);"],
    ADAPT_WORK: [AT_LAST_GAUSSIAN, "stepAdapter(adapter, search, frontEnd, tracker);"],
    SKIP_WORK: [
      "vts->word = 0; vts->gaussian = firstGaussianOf(search, 1); vts->state = VTS_ADAPTING; trellis->allowed[1] = 0;",
      "stepAdapter(adapter, search, frontEnd, tracker);",
    ],
    LINEARISE_WORK: ["", "linearise(&vts->vts, frontEnd, acoustics->trained.means, 30 * OBSERVATION_WIDTH);"],
    CLEAR_STATISTICS_WORK: ["", "clearStatistics(&vts->statistics);"],
    NOISE_FRAME_WORK: [`${OBSERVE} acoustics->observation[0] = vts->vts.noiseMean[0];`, NOISE_FRAME],
    SPEECH_FRAME_WORK: ["", SPEECH_FRAME],
    UPDATE_NOISE_WORK: [`for (int n = 0; n < 20; n++) ${NOISE_FRAME}`, UPDATE_NOISE],
    SOLVE_WORK: ["", `${UPDATE_NOISE} kept = updateChannel(&vts->statistics, &vts->environment, &vts->vts);`],
  },
  "state-wiener+cmc": {
    COMPOSE_WORK: ["scorer->composition.nextMean = 9;", "stepCmc(&adapter->cmc, scorer, frontEnd);"],
    DESIGN_WORK: [
      "scorer->composition.nextState = 4;",
      "stepStateWiener(&scorer->wiener, &scorer->composition, 5, true);",
    ],
    HEAD_WORK: [OBSERVE, "presentHead(&scorer->shifted, acoustics->observation, 0, 4);"],
    FILTER_WORK: ["", "filterForState(&scorer->wiener, &scorer->composition, 4, scorer->shifted.head);"],
    SHIFTED_GAUSSIAN_WORK: [
      "",
      `${EACH_STATE} kept = scoreShifted(&scorer->shifted, acoustics, 0, state);`,
      "mixtures->count",
    ],
  },
  cdcn: {
    GAUSSIAN_WORK: [OBSERVE, `${EACH_STATE} scoreState(scorer, 0, state);`, "mixtures->count"],
    CODEWORD_WORK: ["", "expectCodewords(&core.compensator.cdcn, &core.compensator.codebook, frontEnd);", "CODEWORDS"],
    POSTERIORS_WORK: [
      "core.compensator.cdcn.cursor = 0; core.compensator.cdcn.kept[0] = core.compensator.cdcn.near_.expected[0] = 30000;",
      KEPT_FRAME,
    ],
    CANDIDATE_WORK: [
      "fill16(core.compensator.cdcn.near_.expected, CODEWORDS * CODEWORD_WIDTH, 0); core.compensator.cdcn.cursor = 0;",
      KEPT_FRAME,
      "CODEWORDS",
    ],
  },
  bsdcn: {
    EDGE_PAIR_WORK: [
      "beginWarping(warping, core.compensator.bsdcn.counts); warping->nextEdge = 9;",
      "warpNextEdge(warping);",
      "warping->cleanTop + 1",
    ],
    CORRECTION_WORK: ["", "remakeCorrection(&core.compensator.bsdcn, 9);"],
  },
  projection: {
    PROJECTION_WORK: ["", "projectMean(scorer->projection.mean, scorer->shifted.head, acoustics->trained.scales, 0);"],
  },
  smoothing: {
    BAND_WORK: [
      `${OBSERVE} restartAverage(&scorer->smoother, acoustics, 3, 4);`,
      "kept = smoothingBonus(&scorer->smoother, acoustics, 3, 4);",
      "acoustics->bands",
    ],
  },
};

/** For timing.c. Once the input has ended, each pair of steps prepares a job and does it. */
const programOf = (stages, jobs) => `#define LIFTER_STAGES ${stages}
#include "lifter.h"
#include "lifter_core.h"
static Recognizer core;
static int32_t steps, units, frame;
static volatile int32_t kept;
#define frontEnd (&core.frontEnd)
#define tracker (&core.compensator.tracker)
#define warping (&core.compensator.bsdcn.warping)
#define PART(type, name, place) static type *const name = &core.wholeWord.place
PART(Adapter, adapter, adapter); PART(VtsAdapter, vts, adapter.vts); PART(ConfidenceEstimator, estimator, estimator);
PART(Search, search, search); PART(Trellis, trellis, search.trellis); PART(Viterbi, viterbi, search.viterbi);
PART(Scorer, scorer, search.scorer); PART(Acoustics, acoustics, search.scorer.acoustics);
PART(Mixtures, mixtures, search.scorer.acoustics.mixtures);
#define tokens (trellis->lanes * trellis->graph.nodes)
${jobs
  .map(
    ([before, job, count = "1"], at) => `static void before${at}(void) { ${before} }
static void job${at}(void) { ${job} units = ${count}; }`,
  )
  .join("\n")}
static void (*const STEPS[])(void) = {${jobs.map((_, at) => `before${at}, job${at}`)}};
int32_t lifter_size(const void *model, size_t bytes, int words) { return measureRecognizer(&core, (void *)model, bytes, words); }
lifter_t *lifter_init(void *memory, size_t size, const void *model, size_t bytes, int words) {
  bindRecognizer(&core, (void *)model, memory);
  return memory;
}
void lifter_reset(lifter_t *lifter, lifter_mode_t mode) { resetRecognizer(&core, false); }
size_t lifter_push(lifter_t *lifter, const int16_t *samples, size_t count) {
  const int32_t taken = pushSamples(&core, samples, 0, count);
  frame = acoustics->history.next - 30;
  return taken;
}
bool lifter_finish(lifter_t *lifter) { return steps < ${2 * jobs.length} && (STEPS[steps++](), true); }
bool lifter_next(lifter_t *lifter, lifter_result_t *result) { return false; }
bool lifter_trace(lifter_t *lifter, int32_t trace[LIFTER_TRACE_STAGES]) { return trace[0] = units, steps > 0; }
`;

/** Of its estimate, what a job may take. These few are allowed for generously, and to lower them would change results. */
const MOST_SHARE = 1.6;
const LEAST_SHARES = {
  FORGET_WORD_WORK: 0.08,
  BEGIN_ADAPTING_WORK: 0.3,
  SKIP_WORK: 0.15,
  UPDATE_NOISE_WORK: 0.2,
  HEAD_WORK: 0.3,
};

/** What a step that does nothing takes. */
const EMPTY_JOB = ["", ""];

describe("the table of work", () => {
  it("has a counted job for every entry", () => {
    assert.deepEqual(Object.values(JOBS).flatMap(Object.keys).sort(), Object.keys(table).sort());
  });

  for (const [method, jobs] of Object.entries(JOBS)) {
    it(`is near what an emulated Cortex-M4 takes for the jobs of ${method}`, async function () {
      needPrograms(this, "arm-none-eabi-gcc", "qemu-system-arm");
      const model = method === "vts" ? await loadModel() : await smallModel(method);
      const { steps } = await countInstructions({
        processor: "cortex-m4",
        sources: coreSources().set("measured.c", programOf(model.stages, [EMPTY_JOB, ...Object.values(jobs)])),
        model: model.bytes,
        words: 0,
        listening: false,
        clips: [method === "vts" ? speechLike(8000, 5.5) : await whistled(["up", "down"])],
      });
      const [empty, ...counted] = steps.filter((_, at) => at % 2 === 1);
      const faults = Object.keys(jobs).flatMap((name, at) => {
        const each = (counted[at].instructions - empty.instructions) / counted[at].trace[0];
        return each <= MOST_SHARE * table[name] && each >= (LEAST_SHARES[name] ?? 0.5) * table[name]
          ? []
          : `${name} is ${table[name]}, but ${each} were counted`;
      });
      assert.deepEqual(faults, []);
    });
  }
});
