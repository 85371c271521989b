// The costs and limits of the search for typed commands. The model carries them, so that every target agrees.
import type { Int, Score } from "../../arithmetic/formats.js";
import { logLikelihood } from "../../arithmetic/units.js";
import { type ModelReader, readSetting } from "../../model/reader.js";
import { SECTION_COMMAND_SEARCH } from "./graph.js";

export const SETTING_SEARCH_BEAM: Int = 0;
export const SETTING_SEARCH_TOKENS: Int = 1;
export const SETTING_SKIP_COST: Int = 2;
export const SETTING_PHONE_COST: Int = 3;
export const SETTING_WORD_COST: Int = 4;
export const SETTING_REPEAT_COST: Int = 5;
export const SETTING_FILLER_COST: Int = 6;
export const SETTING_MISMATCH_COST: Int = 7;
export const SETTING_NOTHING_COST: Int = 8;
export const SETTING_SHORT_PAUSE: Int = 9;
export const SETTING_LONG_PAUSE: Int = 10;
export const SETTING_TALK_COST: Int = 11;
export const SETTING_REPEAT_RELIEF: Int = 12;

const GREATEST_COST: Score = logLikelihood(500);
/** For a model of format 2, which states none. */
const DEFAULT_TALK_COST: Score = logLikelihood(16);
export const MAX_TOKENS: Int = 4096;

export class SearchSettings {
  beam: Score = 0;
  tokens: Int = 0;
  /** For passing two states in one step. */
  skipCost: Score = 0;
  /** For each phone of the phone loop. */
  phoneCost: Score = 0;
  wordCost: Score = 0;
  /** For a command that follows another. */
  repeatCost: Score = 0;
  /** Taken from that in a recording that is recognised whole, which has no talk to make false commands of. */
  repeatRelief: Score = 0;
  /** The most that a step of any sound costs the pauses around a command, or in a recording that is recognised whole, any. */
  fillerCost: Score = 0;
  /** The most that a step costs any other state, so that a bang cannot veto a command. */
  mismatchCost: Score = 0;
  /** For finding no command in such a recording, if anything in it is like speech, and for too long a pause within one. */
  nothingCost: Score = 0;
  /** While listening, the most that all the talk before a command costs it, so that one may begin in its midst. */
  talkCost: Score = 0;
  /** In frames: the endpointer's short pause, and its patience unless the model states another. */
  shortPause: Int = 0;
  longPause: Int = 0;
}

function readCost(model: ModelReader, setting: Int): Score {
  return readSetting(model, SECTION_COMMAND_SEARCH, setting, 0, GREATEST_COST);
}

export function bindSearchSettings(settings: SearchSettings, model: ModelReader): void {
  settings.beam = readCost(model, SETTING_SEARCH_BEAM);
  settings.tokens = readSetting(model, SECTION_COMMAND_SEARCH, SETTING_SEARCH_TOKENS, 16, MAX_TOKENS);
  settings.skipCost = readCost(model, SETTING_SKIP_COST);
  settings.phoneCost = readCost(model, SETTING_PHONE_COST);
  settings.wordCost = readCost(model, SETTING_WORD_COST);
  settings.repeatCost = readCost(model, SETTING_REPEAT_COST);
  settings.repeatRelief = readCost(model, SETTING_REPEAT_RELIEF);
  settings.fillerCost = readCost(model, SETTING_FILLER_COST);
  settings.mismatchCost = readCost(model, SETTING_MISMATCH_COST);
  settings.nothingCost = readCost(model, SETTING_NOTHING_COST);
  settings.talkCost = readCost(model, SETTING_TALK_COST);
  if (settings.talkCost === 0) settings.talkCost = DEFAULT_TALK_COST;
  settings.shortPause = readSetting(model, SECTION_COMMAND_SEARCH, SETTING_SHORT_PAUSE, 3, 1000);
  settings.longPause = readSetting(model, SECTION_COMMAND_SEARCH, SETTING_LONG_PAUSE, settings.shortPause, 1000);
}
