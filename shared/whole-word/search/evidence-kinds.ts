// All that a whole word's confidence is estimated from: indexes into a vector in Q6, whose first value is a constant.
// Nearly all of it is a ratio, which stays put when a new voice or microphone moves every state's score together.
// The weights in models are in this order, so it never changes.
import type { Int } from "../../arithmetic/formats.js";

/** How much better the word's states fit than the background or silence: in all of it, and in its worst quarter. */
export const WORD_FIT: Int = 1;
export const WORD_WORST_FIT: Int = 2;
export const WORD_LENGTH: Int = 3;
/** The share of its states that lasted one frame. */
export const WORD_BRIEF_STATES: Int = 4;
/** How near the runner-up came, if that is known. */
export const WORD_CLOSE_RIVAL: Int = 5;
export const WORD_IN_SENTENCE: Int = 6;
/** The share of its frames in a state that was held for long. From here to WORD_TONES each is a mean over the frames. */
export const WORD_LINGERING: Int = 7;
/** A model with no verifier has no more. */
export const PLAIN_KINDS: Int = 8;

export const WORD_OVER_SILENCE: Int = 8;
/** From the word's Gaussians, and from the background's. A beep is far from both. */
export const WORD_OWN_DISTANCE: Int = 9;
export const WORD_BACKGROUND_DISTANCE: Int = 10;
/** The shares of frames that the background or silence fits better, that are a pause in a phrase, and that are a tone. */
export const WORD_LOSING: Int = 11;
export const WORD_PAUSED: Int = 12;
export const WORD_TONES: Int = 13;
/** How far it falls short of the best of all the model's states, in any order: in all of it, and in its worst quarter. */
export const WORD_SHORTFALL: Int = 14;
export const WORD_WORST_SHORTFALL: Int = 15;
/** Its length against its takes'. */
export const WORD_PACE: Int = 16;
/** How many voices the model has heard. One of many cannot be as sure of any. */
export const WORD_VOICES: Int = 17;
/** How far its peak stands above the noise, and how loud its next 0.1 s are, which tells of a room that rings. */
export const WORD_HEADROOM: Int = 18;
export const WORD_TAIL: Int = 19;
/** For the level, the spectrum and its deltas: how well their changes agree with the model's, and how large they are. */
export const WORD_TRAJECTORIES: Int = 20;

/** From here on is what surrounds it, which can only speak against it: first the last 3.5 s, all told and at their loudest. */
export const RECENT_SOUND: Int = 26;
export const RECENT_LOUD_SOUND: Int = 27;
/** Then the pause on each side, which has the four kinds below. */
export const PAUSE_BEFORE: Int = 28;
export const PAUSE_AFTER: Int = 32;
export const VERIFIED_KINDS: Int = 36;

export const PAUSE_LOUDNESS: Int = 0;
/** Loudness times likeness to speech: in the nearer half, in the further half, and in the frame that has the most. */
export const PAUSE_NEAR_TALK: Int = 1;
export const PAUSE_FAR_TALK: Int = 2;
export const PAUSE_MOST_TALK: Int = 3;
