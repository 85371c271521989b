// Hears the microphone or a file with the model that was last built.
import type { Method } from "../../model/methods.js";
import type { Model } from "../../model/parse.js";
import { STUDIO_RATE } from "../api.js";
import { Capture, KEPT_SECONDS } from "./capture.js";
import { Comparison, type Subject } from "./comparison.js";
import { byId, Notes, onChosenFiles, onDroppedFiles, play, saveAs } from "./dom.js";
import { Listener } from "./listener.js";
import { openMicrophone } from "./microphone.js";
import { NoisePanel } from "./noise.js";
import { clearResults, showResult, showWakeState } from "./results.js";
import { RoomPanel } from "./room.js";
import { decodeFile, LevelMeter, toWav } from "./sound.js";
import type { Instruction, Report } from "./worker.js";

const RECENT_SECONDS: number = 30;
const LATE_SECONDS: number = 5;
const DEAD_SECONDS: number = 3;

export class SpeakingPanel {
  private readonly button: HTMLButtonElement = byId("listen");
  private readonly slider: HTMLInputElement = byId("sensitivity");
  private readonly notes: Notes = new Notes("listen-notes");
  private readonly meter: LevelMeter = new LevelMeter(byId("level"));
  private readonly noise: NoisePanel = new NoisePanel(() => this.hearFileAgain());
  private readonly room: RoomPanel = new RoomPanel(() => this.hearFileAgain());
  private readonly comparison: Comparison;
  private model?: Model;
  private listener?: Listener;
  private capture: Capture = new Capture(0);
  /** The input is one of these, or neither. What the microphone heard becomes a file when it stops. */
  private closeMicrophone?: () => void;
  private file?: { name: string; samples: Int16Array };
  /** Whether the sensitivity has moved during this input, so that no one command would give its results. */
  private isMixed: boolean = false;
  /** Counts the user's requests for an input, so that one that is slow to open gives way to a later one. */
  private requests: number = 0;

  constructor(methods: Method[]) {
    this.comparison = new Comparison(methods, () => this.sensitivity);
    this.button.onclick = () => (this.closeMicrophone ? this.stop() : this.notes.attempt(() => this.listen()));
    const useFiles = ([file]: File[]): void => this.notes.attempt(() => this.hearFile(file));
    onChosenFiles("open-file", "audio-file", useFiles);
    onDroppedFiles(document.documentElement, byId("speak-section"), useFiles);
    this.slider.oninput = () => {
      byId("sensitivity-value").textContent = this.slider.value;
      this.isMixed = true;
      this.send({ sensitivity: this.sensitivity });
    };
    byId("sensitivity-value").textContent = this.slider.value;
    this.slider.onchange = () => this.hearFileAgain();
    byId("play-capture").onclick = () => this.notes.attempt(() => this.playOrPause());
    const player = byId<HTMLAudioElement>("player");
    player.onplay =
      player.onpause =
      player.onemptied =
        () => {
          byId("play-capture").textContent = player.paused ? "Play what it heard" : "Stop playing";
        };
    byId("save-capture").onclick = () => saveAs("heard.wav", toWav(this.capture.samples()));
  }

  get sensitivity(): number {
    return this.slider.valueAsNumber;
  }

  /** An input that is under way starts again. */
  use(subject: Subject): void {
    this.model = subject.model;
    this.button.disabled = byId<HTMLButtonElement>("open-file").disabled = false;
    this.comparison.follow(subject);
    this.showAsleep();
    if (this.closeMicrophone) this.begin(RECENT_SECONDS, "Listening…");
    else this.hearFileAgain();
  }

  private async playOrPause(): Promise<void> {
    const player = byId<HTMLAudioElement>("player");
    if (player.paused) await play(toWav(this.capture.samples()));
    else player.pause();
  }

  private async listen(): Promise<void> {
    const request = ++this.requests;
    let silent = true;
    const close = await openMicrophone({
      onSamples: (samples) => {
        this.hear(samples);
        silent &&= samples.every((sample) => sample === 0);
        if (silent && this.capture.length > DEAD_SECONDS * STUDIO_RATE)
          this.notes.add("The microphone gave only silence. Check that it is not muted.", "warning");
        if (this.meter.show(samples))
          this.notes.add("The input clips. Lower the gain, or move away from the microphone.", "warning");
      },
      onWarning: (message) => this.notes.add(message, "warning"),
      onLost: (message) => {
        this.stop();
        this.notes.add(message, "fault");
      },
    });
    if (request !== this.requests) return close();
    [this.closeMicrophone, this.file] = [close, undefined];
    this.showButton();
    this.begin(RECENT_SECONDS, "Listening…");
  }

  private stop(): void {
    if (!this.closeMicrophone) return;
    this.closeMicrophone();
    this.closeMicrophone = undefined;
    this.meter.clear();
    this.showButton();
    this.file = { name: "the microphone", samples: this.capture.spoken() };
    if (this.isMixed) this.hearFileAgain();
    else this.end();
  }

  private showAsleep(): void {
    showWakeState(this.model?.wake === undefined || this.model.kind === "wake-phrase" ? undefined : "sleep");
  }

  private showButton(): void {
    this.button.textContent = this.closeMicrophone ? "Stop" : "Listen";
    this.button.classList.toggle("live", this.closeMicrophone !== undefined);
  }

  private async hearFile(file: File): Promise<void> {
    const request = ++this.requests;
    const samples = await decodeFile(file, KEPT_SECONDS);
    if (request !== this.requests) return;
    this.stop();
    this.file = { name: file.name, samples };
    this.hearFileAgain();
  }

  private hearFileAgain(): void {
    if (!this.file || !this.model) return;
    const { name, samples } = this.file;
    this.begin(KEPT_SECONDS, `Hearing ${name}…`);
    for (let at = 0; at < samples.length; at += STUDIO_RATE) this.hear(samples.slice(at, at + STUDIO_RATE));
    this.end();
  }

  private begin(recentSeconds: number, status: string): void {
    const capture = (this.capture = new Capture(recentSeconds));
    const { sensitivity } = this;
    let heard = 0;
    const onReport = ({ utterances, samples, finished }: Report): void => {
      heard += samples;
      for (const utterance of utterances) {
        showResult(utterance);
        if (utterance.event) showWakeState(utterance.event);
        if (utterance.words.length > 0) this.noise.setSpeechLevel(capture.cleanLevel(utterance.start, utterance.end));
      }
      if (!capture.ended && capture.length - heard > LATE_SECONDS * STUDIO_RATE)
        this.notes.add("This computer is not keeping up, so results come late.", "warning");
      if (finished) this.sumUp(sensitivity);
    };
    this.listener?.close();
    const onFault = (message: string): void => this.notes.add(message, "fault");
    this.listener = new Listener(this.model!, { sensitivity, draws: false, onReport, onFault });
    this.comparison.start(capture);
    clearResults();
    this.showAsleep();
    this.isMixed = false;
    byId("listen-command").hidden = true;
    byId("listen-status").textContent = status;
    for (const id of ["play-capture", "save-capture"]) byId<HTMLButtonElement>(id).disabled = false;
  }

  private hear(spoken: Int16Array): void {
    const clean = this.room.carry(spoken, this.capture.length);
    const samples = this.noise.addTo(clean, this.capture.length);
    this.capture.add(samples, clean, spoken);
    this.send({ samples });
  }

  private end(): void {
    this.capture.ended = true;
    this.send({ finish: true });
  }

  private sumUp(sensitivity: number): void {
    const command = `lifter listen --json --model model.lifter --sensitivity ${sensitivity} heard.wav`;
    Object.assign(byId("listen-command"), { hidden: false, textContent: command });
    const seconds = this.capture.length / STUDIO_RATE;
    const kept = seconds > KEPT_SECONDS ? `, and kept the first ${KEPT_SECONDS / 60} minutes` : "";
    byId("listen-status").textContent =
      `Heard ${seconds.toFixed(1)} s of ${this.file?.name ?? "the microphone"}${kept}.`;
  }

  private send(instruction: Instruction): void {
    this.listener?.send(instruction);
    this.comparison.send(instruction);
  }
}
