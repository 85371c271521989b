// While nobody speaks, the search is idle. A voice activity detector then weighs every third frame against silence and
// the background alone:
//   evidence = max(0, evidence + max(background - silence, usual silence - silence - STRANGE_SOUND))
// The search trails it, taking all as silence, from a margin before where the evidence last was zero. So when the
// evidence wakes it, the onset is still ahead of it in the history, and it catches up from there.
import type { Int, Score } from "../../arithmetic/formats.js";
import { maximum } from "../../arithmetic/integers.js";
import { wrapAdd, wrapSub } from "../../arithmetic/primitives.js";
import { logLikelihood } from "../../arithmetic/units.js";
import { RESTART_WORK, DECISION_WORK } from "../../runtime/work.js";
import { DELTA_REACH } from "../history.js";
import { BACKGROUND_STATE, SILENCE_STATE } from "../scoring/gaussians.js";
import { observeScorer, type Scorer, scoreState, scoreStateAbove, scoringWork } from "../scoring/scorer.js";
import { hasAnyWord } from "../trellis/path.js";
import { moveRowAt, restartTrellis, type Trellis } from "../trellis/trellis.js";

const VAD_STRIDE: Int = 3;
const ONSET_MARGIN: Int = 10;
const LONGEST_ONSET: Int = 16;
const WAKING_EVIDENCE: Score = logLikelihood(3);
/** A sound that is like neither silence nor speech may still be a command, such as a whistle. */
const STRANGE_SOUND: Score = logLikelihood(16);
const USUAL_SILENCE_SHIFT: Int = 3;
/** More than the margin, which is then taken back. */
const FRAMES_TO_IDLE: Int = ONSET_MARGIN + 2;

export class VoiceActivityDetector {
  allowed: boolean = false;
  idle: boolean = false;
  /** The detector's next frame, and the one after which its evidence began. */
  nextFrame: Int = 0;
  onset: Int = 0;
  evidence: Score = 0;
  usualSilence: Score = 0;
  hasUsualSilence: boolean = false;
  /** While awake: the frame from which the best path has had no word. */
  quietFrom: Int = 0;
}

/** The search has no paths but silence. */
export function beginIdling(vad: VoiceActivityDetector, frame: Int): void {
  vad.idle = vad.allowed;
  vad.nextFrame = frame;
  vad.onset = frame;
  vad.evidence = 0;
}

export function restartVad(vad: VoiceActivityDetector, allowed: boolean, firstFrame: Int): void {
  vad.allowed = allowed;
  vad.hasUsualSilence = false;
  vad.quietFrom = firstFrame;
  beginIdling(vad, firstFrame);
}

/** The search stays awake until some way past `frame`. */
export function wakeSearch(vad: VoiceActivityDetector, frame: Int): void {
  vad.idle = false;
  vad.quietFrom = frame;
}

function detectInFrame(vad: VoiceActivityDetector, scorer: Scorer): Int {
  observeScorer(scorer, vad.nextFrame);
  const silence = scoreState(scorer, 0, SILENCE_STATE);
  if (!vad.hasUsualSilence) vad.usualSilence = silence;
  vad.hasUsualSilence = true;
  // No rival can take the evidence below zero.
  const floor = maximum(vad.usualSilence - STRANGE_SOUND, silence - vad.evidence);
  vad.evidence += scoreStateAbove(scorer, BACKGROUND_STATE, floor) - silence;
  vad.usualSilence += (silence - vad.usualSilence) >> USUAL_SILENCE_SHIFT;
  vad.nextFrame = wrapAdd(vad.nextFrame, VAD_STRIDE);
  if (vad.evidence === 0) vad.onset = vad.nextFrame;
  if (wrapSub(vad.nextFrame, vad.onset) > LONGEST_ONSET) vad.onset = wrapSub(vad.nextFrame, LONGEST_ONSET);
  if (vad.evidence >= WAKING_EVIDENCE) wakeSearch(vad, vad.nextFrame);
  return DECISION_WORK + scoringWork(scorer);
}

/** The next job of an idle search that has frames waiting. Returns its work, or 0 to wait for more. */
export function stepIdleSearch(vad: VoiceActivityDetector, trellis: Trellis, scorer: Scorer, inputEnded: boolean): Int {
  const mayDetect = wrapSub(scorer.acoustics.history.next, vad.nextFrame) > (inputEnded ? 0 : DELTA_REACH);
  if (wrapSub(vad.onset, trellis.nextFrame) <= ONSET_MARGIN) {
    if (mayDetect) return detectInFrame(vad, scorer);
    if (!inputEnded) return 0;
  }
  // All that is read of a skipped frame is that the lead-in, the first token of a lane, did not move.
  const row = moveRowAt(trellis, trellis.nextFrame);
  for (let at = 0; at < trellis.moveRowBytes; at++) trellis.moves[row + at] = 0;
  trellis.nextFrame = wrapAdd(trellis.nextFrame, 1);
  return DECISION_WORK;
}

/** After each frame that is decoded. Returns the work that it took. */
export function idleIfQuiet(vad: VoiceActivityDetector, trellis: Trellis): Int {
  const frame = trellis.nextFrame;
  if (hasAnyWord(trellis) && wrapSub(frame, vad.quietFrom) > 0) vad.quietFrom = frame;
  if (!vad.allowed || wrapSub(frame, vad.quietFrom) < FRAMES_TO_IDLE) return 0;
  const firstFrame = trellis.firstFrame;
  restartTrellis(trellis, wrapSub(frame, ONSET_MARGIN));
  trellis.firstFrame = firstFrame;
  beginIdling(vad, frame);
  return RESTART_WORK * trellis.links.capacity;
}
