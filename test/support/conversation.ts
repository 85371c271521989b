// Speech with cues for the app between its parts.
import { parseCues } from "../../host/board/cues.js";
import { Simulator } from "../../host/simulator.js";
import { RATE, said, scene } from "./typed.js";

export const HOOD = `
intents:
  setFan: { groups: cooking, data: [{ sentences: ["set the fan to {0..5:speed}"] }] }
  setLight: { groups: cooking, data: [{ sentences: ["make the light {colour}"] }] }
  cleanFilter: { groups: cooking, data: [{ sentences: ["clean the filter"] }] }
  confirm: { groups: answers, data: [{ sentences: ["yes please"] }] }
  cancel: { groups: answers, data: [{ sentences: ["no thanks"] }] }
lists:
  colour: { values: [yellow, purple, orange] }
`;

/** Takes what `scene` does, and `{ cue }` with a line of a script. Each cue gets the sample at which it comes. */
export async function timeline(...parts) {
  const [pieces, cues] = [[], []];
  let at = 0;
  for (const part of parts) {
    if (part.cue) {
      cues.push({ ...part, at });
      continue;
    }
    pieces.push(
      typeof part === "number"
        ? new Int16Array(Math.round(part * RATE))
        : typeof part === "string"
          ? await said(part)
          : part,
    );
    at += pieces.at(-1).length;
  }
  const script = cues.map(({ at, cue }) => `${(at / RATE).toFixed(7)} ${cue}\n`).join("");
  return { samples: await scene(...pieces), cues, script };
}

/** The utterances, each with the count of `frames` after which it was reported. */
export function converse(model, { samples, script }, options = {}) {
  const simulator = new Simulator(model, { listening: true, ...options });
  const [cues, heard] = [parseCues(script, "script", model), []];
  const note = (utterances) =>
    heard.push(...utterances.map((one) => ({ ...one, frames: simulator.counters().frames })));
  for (let at = 0, end; at < samples.length; at = end) {
    while (cues[0]?.at <= at) cues.shift().act(simulator);
    end = Math.min(at + model.frontEnd.hop, cues[0]?.at ?? Infinity);
    note(simulator.push(samples.subarray(at, end)));
  }
  note(simulator.finish());
  return heard;
}

/** One word or two for an utterance. */
export function gistOf({ event, wakePhrase, rejected, reason, guess, intent, slots = {}, words }) {
  if (event) return wakePhrase ?? event;
  if (rejected)
    return reason === "disabled" ? `disabled ${guess.intent ?? guess.text}` : reason === "asleep" ? reason : "rejected";
  return [intent ?? words.map(({ word }) => word).join(" "), ...Object.values(slots)].join(" ");
}
