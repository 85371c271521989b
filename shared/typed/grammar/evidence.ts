// The evidence on which a typed command's confidence rests. Each kind is scaled to vary by about one.
import { type Int, type Score } from "../../arithmetic/formats.js";
import { magnitude, maximum, minimum, squareRoot } from "../../arithmetic/integers.js";
import { logQ15 } from "../../arithmetic/logarithms.js";
import { divide, saturate16 } from "../../arithmetic/primitives.js";
import { logLikelihood } from "../../arithmetic/units.js";
import { EVIDENCE_ONE, EVIDENCE_SHIFT, GREATEST_EVIDENCE } from "../../listening/confidence.js";
import { hasTrait, LABEL_NAME, labelField, phonesOfLabel, TRAIT_RECORDED, wakePhraseOfName } from "./graph.js";
import { type GraphSearch, repeatCostOf } from "./search-state.js";
import { WIDEST_MARGIN } from "./meaning.js";
import { isIntentEntry, type Phrase } from "./phrase.js";
import { placeOfStep, RECENT_NAT, type RecentSteps, stepsAgo } from "./recent-steps.js";

// How well the words fit.
/** Their log likelihood ratio against the phone loop, and that of the worst of them. */
export const EVIDENCE_RATIO: Int = 1;
export const EVIDENCE_WORST_WORD: Int = 2;
/** How far their states lie below the best state: on average, and in the worst tenth of a second. */
export const EVIDENCE_MISFIT: Int = 3;
export const EVIDENCE_WORST_MISFIT: Int = 4;
/** Over the best path that means something else, be it another command or a rival. */
export const EVIDENCE_MARGIN: Int = 5;
// What kind of sound they are.
/** A long match is rarely chance, and a word that is not there is hurried through. */
export const EVIDENCE_PHONES: Int = 6;
export const EVIDENCE_PACE: Int = 7;
/** How much more like phones than like a pause they are, and how badly even the phone loop follows them. */
export const EVIDENCE_SPEECH: Int = 8;
export const EVIDENCE_SLACK: Int = 9;
/** The level of the faintest word, which another voice may have supplied. All levels are beside the command's own. */
export const EVIDENCE_FAINTEST_WORD: Int = 10;
export const EVIDENCE_LONGEST_PAUSE: Int = 11;
// What lies around them. Speech counts by its level, so a radio in the background counts for little.
export const EVIDENCE_SPEECH_BEFORE: Int = 12;
export const EVIDENCE_LEVEL_BEFORE: Int = 13;
export const EVIDENCE_SPEECH_AFTER: Int = 14;
export const EVIDENCE_LEVEL_AFTER: Int = 15;
/** In the seconds before. */
export const EVIDENCE_TALK: Int = 16;
export const EVIDENCE_ROOM_LEVEL: Int = 17;
// What was to be expected.
/** Half the log of how much more often talk matches this grammar than it does ten short words. */
export const EVIDENCE_TALK_TARGETS: Int = 18;
/** Each of the rest is 0 or 1. */
export const EVIDENCE_RECORDED: Int = 19;
export const EVIDENCE_WAKE_PHRASE: Int = 20;
export const EVIDENCE_WOKEN: Int = 21;
export const EVIDENCE_OPEN_END: Int = 22;
export const EVIDENCE_SPOTTING: Int = 23;
// The word or the pause that is most out of place.
/** The most that a word's states lie below the best state, on average. */
export const EVIDENCE_WORD_MISFIT: Int = 24;
/** The least and the most time for each phone. A word that was not said is hurried, and one that covers another is drawn out. */
export const EVIDENCE_QUICKEST_WORD: Int = 25;
export const EVIDENCE_SLOWEST_WORD: Int = 26;
/** Speech in the pauses between the words, which is a word that the command lacks. */
export const EVIDENCE_SPEECH_WITHIN: Int = 27;
export const EVIDENCE_KINDS: Int = 28;

const STEPS_BEFORE: Int = 12;
const STEPS_OF_TALK: Int = 100;
/** The steps next to a command hold its own breath and echo. */
const EDGE_STEPS: Int = 2;
const SURE_SPEECH: Int = 4 * RECENT_NAT;
/** Speech this far below the command's level counts for nothing, and an unheard step lies twice as far below. */
const FAINT_LEVEL: Int = 3 * RECENT_NAT;
const LARGEST_RATIO: Score = logLikelihood(1000);
/** Added to a word's length, so that a very short one says little. */
const SHORT_WORD_STEPS: Int = 3;
const LONGEST_SPAN: Int = 1000;

/** Sums over a span of recent steps. */
export class Span {
  /** The level that speech is weighed against. */
  reference: Int = 0;
  steps: Int = 0;
  levels: Int = 0;
  peak: Int = 0;
  speech: Int = 0;
  nearSpeech: Int = 0;
  slack: Int = 0;
}

/** Takes the steps from `oldest` steps ago up to, but without, `newest` steps ago, as far as they are known. */
function sumSpan(span: Span, recent: RecentSteps, oldest: Int, newest: Int): void {
  span.steps = 0;
  span.levels = 0;
  span.peak = 0;
  span.speech = 0;
  span.nearSpeech = 0;
  span.slack = 0;
  for (let ago = minimum(oldest, recent.known); ago > newest; ago--) {
    const place = placeOfStep(recent, ago);
    const level = recent.levels[place];
    const nearness = maximum(0, FAINT_LEVEL + minimum(0, level - span.reference));
    span.steps++;
    span.levels += level;
    span.peak = maximum(span.peak, level);
    span.speech += recent.speech[place];
    span.nearSpeech += minimum(recent.speech[place], SURE_SPEECH) * nearness;
    span.slack += recent.slack[place];
  }
}

/** Half the square root of a number of nats, with its sign. */
export function rootEvidence(score: Score): Int {
  const root = squareRoot(minimum(magnitude(score), LARGEST_RATIO) << EVIDENCE_SHIFT) >> 1;
  return score < 0 ? 0 - root : root;
}

function logEvidence(count: Int): Int {
  return logQ15(maximum(1, count)) >> (15 - EVIDENCE_SHIFT);
}

function levelEvidence(span: Span, level: Int): Int {
  return divide(EVIDENCE_ONE * (span.steps === 0 ? -2 * FAINT_LEVEL : level - span.reference), 2 * RECENT_NAT);
}

function speechEvidence(span: Span): Int {
  return rootEvidence(divide(span.nearSpeech * logLikelihood(1), RECENT_NAT * FAINT_LEVEL));
}

/** Sets each word's `ratios`, which count the pause before it. */
export function weighWords(evidence: Int16Array, span: Span, phrase: Phrase, search: GraphSearch): void {
  const graph = search.graph;
  const recent = search.recent;
  const now = search.frame;
  const oldest = stepsAgo(now, phrase.starts[phrase.first]);
  sumSpan(span, recent, oldest, stepsAgo(now, phrase.starts[phrase.end - 1]));
  const steps = maximum(1, span.steps);
  const slack = divide(span.slack * logLikelihood(1), steps * RECENT_NAT);
  span.reference = (span.peak + divide(span.levels, steps)) >> 1;
  evidence[EVIDENCE_SPEECH] = divide(span.speech * EVIDENCE_ONE, steps * 2 * RECENT_NAT);
  evidence[EVIDENCE_SLACK] = 2 * slack;
  evidence[EVIDENCE_RECORDED] = 0;
  let before = phrase.opening;
  let ratio = 0;
  let lastEnd = oldest;
  let worst = LARGEST_RATIO;
  let margin = WIDEST_MARGIN;
  let faintest = 255;
  let longestPause = 0;
  let wordMisfit = 0;
  let quickest = GREATEST_EVIDENCE;
  let slowest = 0 - GREATEST_EVIDENCE;
  let speechWithin = 0;
  let phones = 0;
  let spoken = 0;
  for (let entry = phrase.first; entry < phrase.end; entry++) {
    margin = minimum(margin, phrase.margins[entry]);
    // What it cost to go on to another command says nothing of how the words fit.
    if (isIntentEntry(phrase, graph, entry))
      before -= wakePhraseOfName(labelField(graph, phrase.labels[entry], LABEL_NAME)) >= 0 ? 0 : repeatCostOf(search);
    if (isIntentEntry(phrase, graph, entry)) continue;
    const start = stepsAgo(now, phrase.starts[entry]);
    const end = stepsAgo(now, phrase.ends[entry]);
    phrase.ratios[entry] = saturate16(phrase.scores[entry] - before);
    ratio += phrase.scores[entry] - before;
    before = phrase.scores[entry];
    worst = minimum(worst, phrase.ratios[entry]);
    sumSpan(span, recent, lastEnd, start);
    speechWithin += span.nearSpeech;
    const pauseSlack = span.slack;
    sumSpan(span, recent, start, end);
    const shortfall = divide((pauseSlack + span.slack) * logLikelihood(1), RECENT_NAT) - phrase.ratios[entry];
    if (span.steps > 0)
      wordMisfit = maximum(wordMisfit, divide(shortfall, maximum(0, lastEnd - end) + SHORT_WORD_STEPS));
    const wordPhones = phonesOfLabel(graph, phrase.labels[entry]);
    const pace = logEvidence(minimum(start - end, LONGEST_SPAN) + SHORT_WORD_STEPS) - logEvidence(wordPhones + 1);
    quickest = minimum(quickest, pace);
    slowest = maximum(slowest, pace);
    if (span.steps > 0) faintest = minimum(faintest, span.peak);
    longestPause = maximum(longestPause, lastEnd - start);
    lastEnd = end;
    phones += wordPhones;
    spoken += minimum(start - end, LONGEST_SPAN);
    if (hasTrait(graph, phrase.labels[entry], TRAIT_RECORDED)) evidence[EVIDENCE_RECORDED] = EVIDENCE_ONE;
  }
  evidence[EVIDENCE_RATIO] = rootEvidence(ratio);
  evidence[EVIDENCE_WORST_WORD] = rootEvidence(worst);
  evidence[EVIDENCE_MISFIT] = saturate16(2 * (slack - divide(ratio, maximum(1, oldest - lastEnd))));
  evidence[EVIDENCE_WORST_MISFIT] = rootEvidence(4 * phrase.misfit);
  evidence[EVIDENCE_MARGIN] = rootEvidence(4 * margin);
  evidence[EVIDENCE_PHONES] = logEvidence(phones);
  evidence[EVIDENCE_PACE] = 2 * (logEvidence(spoken) - logEvidence(phones));
  evidence[EVIDENCE_FAINTEST_WORD] = divide(EVIDENCE_ONE * minimum(faintest - span.reference, FAINT_LEVEL), RECENT_NAT);
  evidence[EVIDENCE_WORD_MISFIT] = saturate16(wordMisfit);
  evidence[EVIDENCE_QUICKEST_WORD] = 2 * quickest;
  evidence[EVIDENCE_SLOWEST_WORD] = 2 * slowest;
  span.nearSpeech = speechWithin;
  evidence[EVIDENCE_SPEECH_WITHIN] = speechEvidence(span);
  evidence[EVIDENCE_LONGEST_PAUSE] = logEvidence(1 + longestPause);
}

/** Follows weighWords, which finds the command's level. Talk around a spotted command is no evidence, so it goes unheard. */
export function weighSurroundings(
  evidence: Int16Array,
  span: Span,
  phrase: Phrase,
  recent: RecentSteps,
  now: Int,
  spotting: boolean,
): void {
  const start = spotting ? recent.known : stepsAgo(now, phrase.starts[phrase.first]);
  sumSpan(span, recent, start + STEPS_BEFORE, start + 1);
  evidence[EVIDENCE_SPEECH_BEFORE] = speechEvidence(span);
  evidence[EVIDENCE_LEVEL_BEFORE] = levelEvidence(span, span.peak);
  sumSpan(span, recent, start + STEPS_OF_TALK, start + EDGE_STEPS);
  evidence[EVIDENCE_TALK] = speechEvidence(span) >> 1;
  evidence[EVIDENCE_ROOM_LEVEL] = levelEvidence(span, divide(span.levels, maximum(1, span.steps)));
  const end = spotting ? 0 : stepsAgo(now, phrase.starts[phrase.end - 1]);
  sumSpan(span, recent, end - 1, 0);
  evidence[EVIDENCE_SPEECH_AFTER] = speechEvidence(span);
  sumSpan(span, recent, end - EDGE_STEPS, 0);
  evidence[EVIDENCE_LEVEL_AFTER] = levelEvidence(span, span.peak);
  evidence[EVIDENCE_SPOTTING] = spotting ? EVIDENCE_ONE : 0;
}
