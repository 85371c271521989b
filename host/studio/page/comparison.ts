// The input as it is heard, beside what two methods make of it.
import type { Method } from "../../model/methods.js";
import type { Model } from "../../model/parse.js";
import { type ModelOrder, STUDIO_RATE } from "../api.js";
import type { Capture } from "./capture.js";
import { byId, make, messageOf } from "./dom.js";
import { Listener } from "./listener.js";
import { orderModel } from "./requests.js";
import { textOf } from "./results.js";
import { Spectrogram } from "./spectrogram.js";
import type { Instruction } from "./worker.js";

const FIRST_METHODS: string[] = ["ss", "cdcn"];
const WORDS_SHOWN: number = 4;
/** Slower than the screen, since the pictures move by only a few frames in this time. */
const DRAW_MS: number = 50;

/** What the panes follow. */
export interface Subject {
  model: Model;
  order: ModelOrder;
}

class Pane {
  private readonly figure: HTMLElement;
  private readonly picture: Spectrogram;
  private readonly outcome: HTMLElement;
  private readonly choice?: HTMLSelectElement;
  private subject?: Subject;
  private model?: Model;
  private listener?: Listener;
  private ordering?: AbortController;
  private capture?: Capture;
  private drawing?: number;

  /** With no method it shows the input as it is heard. */
  constructor(
    private readonly methods: Method[],
    private readonly sensitivity: () => number,
    private readonly firstMethod?: string,
  ) {
    this.figure = byId<HTMLTemplateElement>("picture").content.firstElementChild!.cloneNode(true) as HTMLElement;
    this.picture = new Spectrogram(this.figure);
    this.outcome = this.figure.querySelector(".outcome")!;
    if (firstMethod) this.choice = make("select", { ariaLabel: "Method", onchange: () => void this.load() });
    this.figure.querySelector("figcaption")!.append(...(this.choice ? ["After", this.choice] : ["As heard"]));
    byId("pictures").append(this.figure);
  }

  follow(subject: Subject): void {
    this.subject = subject;
    const offered = this.methods.filter(
      ({ name, side }) => name !== "none" && (side === "feature" || subject.order.kind === "train"),
    );
    const chosen = offered.find(({ name }) => name === this.choice?.value)?.name ?? this.firstMethod;
    this.choice?.replaceChildren(...offered.map(({ name }) => make("option", { selected: name === chosen }, name)));
    void this.load();
  }

  /** Hears an input from as far back as it reaches, and then whatever is sent. */
  start(capture: Capture | undefined): void {
    this.listener?.close();
    [this.capture, this.listener] = [capture, undefined];
    if (!this.model) return;
    this.picture.restart(this.model, (capture?.recent[0]?.start ?? 0) / STUDIO_RATE);
    this.picture.draw(0);
    const hasWords = this.model.kind !== "features";
    this.outcome.textContent = hasWords ? "No words yet" : (this.method()?.summary ?? "");
    if (!capture) return;
    let said: string[] = [];
    this.listener = new Listener(this.model, {
      sensitivity: this.sensitivity(),
      draws: true,
      onFault: (message) => (this.outcome.textContent = message),
      onReport: ({ frames, utterances, finished }) => {
        this.picture.add(frames);
        said = [...said, ...utterances.map(textOf)].slice(-WORDS_SHOWN);
        if (utterances.length > 0) this.outcome.textContent = `Heard: ${said.join(" · ")}`;
        if (finished) this.draw();
        else this.drawing ??= window.setTimeout(() => this.draw(), DRAW_MS);
      },
    });
    for (const { samples } of capture.recent) this.send({ samples });
    if (capture.ended) this.send({ finish: true });
  }

  send(instruction: Instruction): void {
    this.listener?.send(instruction);
  }

  private method(): Method | undefined {
    return this.methods.find(({ name }) => name === (this.choice?.value ?? "none"));
  }

  private draw(): void {
    clearTimeout(this.drawing);
    this.drawing = undefined;
    this.picture.draw((this.capture?.length ?? 0) / STUDIO_RATE);
  }

  private async load(): Promise<void> {
    const { order } = this.subject!;
    const method = this.method()!.name;
    this.ordering?.abort();
    const { signal } = (this.ordering = new AbortController());
    this.model = undefined;
    this.start(this.capture);
    this.figure.ariaBusy = "true";
    this.figure.querySelector("canvas")!.ariaLabel = `Spectrogram, with the method ${method}`;
    this.outcome.textContent = "Preparing…";
    try {
      this.model = await orderModel(order.kind === "train" ? { ...order, method } : { kind: "features", method }, {
        signal,
      });
      this.start(this.capture);
    } catch (error) {
      if (signal.aborted) return;
      this.outcome.textContent = messageOf(error);
    }
    this.figure.ariaBusy = "false";
  }
}

export class Comparison {
  private readonly panes: Pane[];

  constructor(methods: Method[], sensitivity: () => number) {
    this.panes = [undefined, ...FIRST_METHODS].map((method) => new Pane(methods, sensitivity, method));
  }

  follow(subject: Subject): void {
    for (const pane of this.panes) pane.follow(subject);
  }

  start(capture: Capture | undefined): void {
    for (const pane of this.panes) pane.start(capture);
  }

  send(instruction: Instruction): void {
    for (const pane of this.panes) pane.send(instruction);
  }
}
