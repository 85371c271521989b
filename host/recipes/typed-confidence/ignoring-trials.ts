// The trials in which no command is said, so that whatever is obeyed is false.
import type { Random } from "../../../sim/sounds.js";
import { phonesIn } from "./phrases.js";
import { RATE, type Said, type Scene } from "./streams.js";
import { lineOf, type Speech, textOf, type Trial, type Trials } from "./trials.js";

const TALK_SECONDS: number = 300;

export class IgnoringTrials {
  constructor(
    private readonly trials: Trials,
    private readonly speech: Speech,
    private readonly random: Random,
  ) {}

  /** Any kind of model, to which nothing is said: people talk, near or far, or there are other sounds. */
  ignored(scene: Scene, model: "words" | "phrases" | "wake" | "recorded" | "spotted"): Trial {
    const { commands, options } =
      model === "wake"
        ? { commands: undefined, options: { wake: lineOf(this.trials.wakePhrase()) } }
        : this.trials[model](scene);
    const trial = { kind: `${model} ignoring`, commands, options, scene };
    if (scene !== "near" && scene !== "far") return { ...trial, said: [], seconds: TALK_SECONDS };
    return { ...trial, said: this.longTalk(this.speech.talk) };
  }

  /** A wake word is short and faces all talk, and the networks mishear strangers far more than the readers that they know. */
  unwoken(scene: Scene): Trial {
    const isWakeWord = (word: string): boolean => phonesIn([word]) >= 5 && phonesIn([word]) <= 9;
    const wake = this.trials.any(this.trials.vocabulary.filter(isWakeWord));
    const others = this.speech.strangersTalk.filter(({ text }) => !text.includes(wake.slice(0, -2)));
    return {
      kind: "wake ignoring strangers",
      options: { wake },
      scene,
      said: this.longTalk(others.map(({ samples }) => samples)),
    };
  }

  /** The same for a model of so many commands that talk often comes near one. */
  overheard(scene: Scene, unsaid: number): Trial {
    const lines = this.trials.madeUpLines(unsaid);
    const said = this.longTalk(this.speech.strangersTalk.map(({ samples }) => samples));
    return { kind: "many phrases ignoring", commands: textOf(lines), scene, said };
  }

  private longTalk(clips: Int16Array[]): Said[] {
    const said: Said[] = [];
    for (let seconds = 0; seconds < TALK_SECONDS; seconds += said[said.length - 1].samples.length / RATE)
      said.push({ samples: this.trials.any(clips), after: this.random() ** 4 });
    return said;
  }
}
