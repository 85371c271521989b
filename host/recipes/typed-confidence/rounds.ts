// The trials of one round: about eight hours, with each kind in fixed proportions.
import type { Random } from "../../../sim/sounds.js";
import { IgnoringTrials } from "./ignoring-trials.js";
import { type Scene, SCENES } from "./streams.js";
import { type Speech, type Trial, Trials } from "./trials.js";

const [LARGE_GRAMMAR, HUGE_GRAMMAR]: number[] = [600, 3000];

const scenes = (names: string): Scene[] => names.split(", ") as Scene[];
const coldly = (trial: Trial): Trial => ({ ...trial, kind: `${trial.kind}, cold`, cold: true });

export function* trialsOfRound(speech: Speech, random: Random): Generator<Trial> {
  const trials = new Trials(speech, random);
  const ignoring = new IgnoringTrials(trials, speech, random);
  for (const scene of [...SCENES, ...scenes("near, far")]) {
    yield* [trials.words(scene), trials.words(scene), trials.phrases(scene)];
    yield* [trials.sentences(scene, false), trials.recorded(scene)];
    if (scene !== "loud radio") yield trials.sentences(scene, true);
    for (let count = 0; count < 6; count++) yield trials.waking(scene);
  }
  for (const scene of scenes("near, far, noise, noise")) {
    yield* [trials.words(scene), trials.phrases(scene, LARGE_GRAMMAR), trials.sentences(scene, scene === "far")].map(
      coldly,
    );
    yield trials.phrases(scene, LARGE_GRAMMAR);
  }
  for (const scene of scenes("near, near, near, far, far, music")) yield trials.spotted(scene);
  for (const scene of scenes("near, near, far, music, music, sounds, sounds, sounds, crowd"))
    yield ignoring.ignored(scene, "words");
  for (const scene of scenes("near, near, far, music, music, sounds, sounds, crowd"))
    yield ignoring.ignored(scene, "wake");
  for (const model of ["phrases", "recorded", "spotted"] as const)
    yield ignoring.ignored(trials.any(scenes("near, far, music")), model);
  for (const scene of scenes("near, near, near, far, far, sounds, music, radio")) yield trials.imperatives(scene);
  for (let count = 0; count < 36; count++) yield ignoring.unwoken(count % 4 ? "near" : "far");
  for (let count = 0; count < 8; count++) {
    yield* SCENES.map((scene) => trials.wakingAlone(scene));
    yield* scenes("near, near, near, far, noise").map((scene) => coldly(trials.wakingAlone(scene)));
  }
  yield* [trials.phrases("near", HUGE_GRAMMAR), coldly(trials.phrases("near", HUGE_GRAMMAR))];
  yield ignoring.overheard(trials.any(scenes("near, near, far")), HUGE_GRAMMAR);
  for (let count = 0; count < 4; count++)
    yield* scenes("near, near, far, far, sounds, music").map((scene) => trials.recordedPhrase(scene));
}
