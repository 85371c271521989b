// While nobody speaks, the search rests. A scout then weighs every third frame against silence and the background alone:
//   evidence = max(0, evidence + max(background - silence, usual silence - silence - STRANGE_SOUND))
// The search trails it, taking all as silence, from a margin before where the evidence last was zero. So when the
// evidence wakes it, the onset is still ahead of it in the history, and it catches up from there.
import type { Int, Score } from "../../arithmetic/formats.js";
import { maximum } from "../../arithmetic/integers.js";
import { wrapAdd, wrapSub } from "../../arithmetic/primitives.js";
import { logLikelihood } from "../../arithmetic/units.js";
import { RESTART_WORK, VERDICT_WORK } from "../../runtime/work.js";
import { DELTA_REACH } from "../history.js";
import { BACKGROUND_STATE, SILENCE_STATE } from "../scoring/gaussians.js";
import { observeScorer, type Scorer, scoreState, scoreStateAbove, scoringWork } from "../scoring/scorer.js";
import { hasAnyWord } from "../trellis/path.js";
import { moveRowAt, restartTrellis, type Trellis } from "../trellis/trellis.js";

const SCOUT_STRIDE: Int = 3;
const ONSET_MARGIN: Int = 10;
const LONGEST_ONSET: Int = 16;
const WAKING_EVIDENCE: Score = logLikelihood(3);
/** A sound that is like neither silence nor speech may still be a command, such as a whistle. */
const STRANGE_SOUND: Score = logLikelihood(16);
const USUAL_SILENCE_SHIFT: Int = 3;
/** More than the margin, which is then taken back. */
const FRAMES_TO_REST: Int = ONSET_MARGIN + 2;

export class Rest {
  allowed: boolean = false;
  resting: boolean = false;
  /** The scout's next frame, and the one after which its evidence began. */
  scouted: Int = 0;
  onset: Int = 0;
  evidence: Score = 0;
  usualSilence: Score = 0;
  hasUsualSilence: boolean = false;
  /** While awake: the frame from which the best path has had no word. */
  quietFrom: Int = 0;
}

/** The search has no paths but silence. */
export function beginRest(rest: Rest, frame: Int): void {
  rest.resting = rest.allowed;
  rest.scouted = frame;
  rest.onset = frame;
  rest.evidence = 0;
}

export function restartRest(rest: Rest, allowed: boolean, firstFrame: Int): void {
  rest.allowed = allowed;
  rest.hasUsualSilence = false;
  rest.quietFrom = firstFrame;
  beginRest(rest, firstFrame);
}

/** The search stays awake until some way past `frame`. */
export function wakeSearch(rest: Rest, frame: Int): void {
  rest.resting = false;
  rest.quietFrom = frame;
}

function scoutFrame(rest: Rest, scorer: Scorer): Int {
  observeScorer(scorer, rest.scouted);
  const silence = scoreState(scorer, 0, SILENCE_STATE);
  if (!rest.hasUsualSilence) rest.usualSilence = silence;
  rest.hasUsualSilence = true;
  // No rival can take the evidence below zero.
  const floor = maximum(rest.usualSilence - STRANGE_SOUND, silence - rest.evidence);
  rest.evidence += scoreStateAbove(scorer, BACKGROUND_STATE, floor) - silence;
  rest.usualSilence += (silence - rest.usualSilence) >> USUAL_SILENCE_SHIFT;
  rest.scouted = wrapAdd(rest.scouted, SCOUT_STRIDE);
  if (rest.evidence === 0) rest.onset = rest.scouted;
  if (wrapSub(rest.scouted, rest.onset) > LONGEST_ONSET) rest.onset = wrapSub(rest.scouted, LONGEST_ONSET);
  if (rest.evidence >= WAKING_EVIDENCE) wakeSearch(rest, rest.scouted);
  return VERDICT_WORK + scoringWork(scorer);
}

/** The next job of a search that rests and has frames waiting. Returns its work, or 0 to wait for more. */
export function stepRest(rest: Rest, trellis: Trellis, scorer: Scorer, inputEnded: boolean): Int {
  const mayScout = wrapSub(scorer.acoustics.history.next, rest.scouted) > (inputEnded ? 0 : DELTA_REACH);
  if (wrapSub(rest.onset, trellis.nextFrame) <= ONSET_MARGIN) {
    if (mayScout) return scoutFrame(rest, scorer);
    if (!inputEnded) return 0;
  }
  // All that is read of a skipped frame is that the lead-in, the first token of a lane, did not move.
  const row = moveRowAt(trellis, trellis.nextFrame);
  for (let at = 0; at < trellis.moveRowBytes; at++) trellis.moves[row + at] = 0;
  trellis.nextFrame = wrapAdd(trellis.nextFrame, 1);
  return VERDICT_WORK;
}

/** After each frame that is decoded. Returns the work that it took. */
export function restIfQuiet(rest: Rest, trellis: Trellis): Int {
  const frame = trellis.nextFrame;
  if (hasAnyWord(trellis) && wrapSub(frame, rest.quietFrom) > 0) rest.quietFrom = frame;
  if (!rest.allowed || wrapSub(frame, rest.quietFrom) < FRAMES_TO_REST) return 0;
  const firstFrame = trellis.firstFrame;
  restartTrellis(trellis, wrapSub(frame, ONSET_MARGIN));
  trellis.firstFrame = firstFrame;
  beginRest(rest, frame);
  return RESTART_WORK * trellis.links.capacity;
}
