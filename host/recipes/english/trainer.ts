// Trains networks side by side on the same batches. The first learns from the labels, and teaches the others.
import { existsSync, readFileSync } from "node:fs";
import { LifterError } from "../../../device/errors.js";
import { INPUT_WIDTH } from "../../../shared/typed/network/input.js";
import { writeFileAtomic } from "../../files/atomic.js";
import { seededRandom } from "../../../sim/sounds.js";
import type { EnglishNetwork } from "../../typed/english/network-file.js";
import type { Tying } from "../../typed/english/phones.js";
import { Batch, type BatchContents } from "./batch.js";
import { INPUT_UNIT, InputMaker } from "./inputs.js";
import { FIRST_PHONE_STATE, NO_STATE } from "./labels.js";
import { type Matrix, rowsOf, Workspace } from "./matrix.js";
import { FloatNetwork, type Shape } from "./network.js";
import { Optimiser } from "./optimiser.js";
import { priorOffsets, SILENCE_BONUS } from "./quantise.js";
import type { Scenes } from "./scenes.js";
import { SequenceLoss } from "./sequence-loss.js";
import { importNetwork } from "./warm-start.js";

export interface TrainerSettings {
  shapes: Shape[];
  states: number;
  input: string;
  seed: number;
  /** Steps of 30 ms in a batch. */
  rows: number;
  /** The weight of the cross-entropy beside the sequence loss. Without it, there is only the cross-entropy. */
  crossEntropy?: number;
  /** The learning rate before it falls. Default: PEAK_RATE, which suits random first weights. */
  rate?: number;
}

const PEAK_RATE: number = 0.003;
const WARM_UP_UPDATES: number = 100;
/** The rate is held, and then falls to zero over this share of the updates. A run can be lengthened until it falls. */
const FALLING_SHARE: number = 0.7;
/** The weight of a pupil's cross-entropy against its teacher. */
const TEACHING: number = 1;
const PRIOR_MEMORY: number = 0.999;
const MEASURED_BATCHES: number = 10;

export class Trainer {
  readonly networks: FloatNetwork[];
  readonly batch: Batch;
  /** How often each state has lately been the target. */
  readonly counts: Float32Array;
  private readonly space: Workspace = new Workspace();
  private readonly input: Matrix;
  private readonly optimisers: Optimiser[];
  private readonly sequenceLoss: SequenceLoss;
  private readonly progress: Float32Array = new Float32Array(1);

  constructor(private readonly settings: TrainerSettings) {
    const { shapes, states, rows, input, seed } = settings;
    const random = seededRandom(seed);
    this.networks = shapes.map((shape) => new FloatNetwork(this.space, shape, states, rows));
    for (const network of this.networks) network.randomise(random);
    this.optimisers = this.networks.map(({ parameters }) => new Optimiser(this.space, parameters));
    this.batch = new Batch(rows, new InputMaker(input));
    this.input = this.space.matrix(rows, INPUT_WIDTH);
    this.counts = new Float32Array(states);
    this.sequenceLoss = new SequenceLoss(this.space, rows, states);
  }

  get updates(): number {
    return this.progress[0];
  }

  private get state(): Float32Array[] {
    return [
      this.progress,
      this.counts,
      this.sequenceLoss.bigramCounts,
      ...this.optimisers.flatMap(({ state }) => state),
    ];
  }

  async save(path: string): Promise<void> {
    await writeFileAtomic(path, Buffer.concat(this.state.map((part) => new Uint8Array(part.slice().buffer))));
  }

  /** Carries on from a checkpoint, if there is one. */
  resume(path: string): void {
    if (!existsSync(path)) return;
    const saved = new Uint8Array(readFileSync(path));
    if (saved.length !== this.state.reduce((bytes, part) => bytes + part.byteLength, 0)) {
      throw new LifterError(path, "this checkpoint is of other networks", "Delete it, or choose another work folder.");
    }
    let at = 0;
    for (const part of this.state) {
      part.set(new Float32Array(saved.buffer, at, part.length));
      at += part.byteLength;
    }
  }

  /** Turns a network's posteriors into the gradient of its loss. A teacher's posteriors must still be there. */
  private setGradient({ posteriors }: FloatNetwork, teacher: FloatNetwork | undefined, targets: Int16Array): void {
    const { crossEntropy } = this.settings;
    const { values, columns } = posteriors;
    const sequence = crossEntropy === undefined ? undefined : this.sequenceLoss.gradient(posteriors);
    const weight = crossEntropy ?? 1;
    if (teacher) this.space.blend(posteriors, 1 + TEACHING / weight, teacher.posteriors, -TEACHING / weight);
    if (sequence) this.space.blend(posteriors, weight, sequence, 1);
    targets.forEach((state, row) => {
      if (state === NO_STATE) values.fill(0, row * columns, (row + 1) * columns);
      else values[row * columns + state] -= weight;
    });
  }

  /**
   * Takes the weights of networks that were made before.
   * @param material that of the training to come. Without it the networks keep their files' states, and can only align.
   */
  startFrom(files: EnglishNetwork[], material?: { tying: Tying; training: Scenes }): void {
    this.networks.forEach(
      (network, index) => index < files.length && importNetwork(network, files[index], material?.tying),
    );
    this.counts.fill(material ? 0 : 1);
    if (!material) return;
    for (let count = 0, random = seededRandom(0); count < MEASURED_BATCHES; count++) {
      this.batch.fill(material.training, random);
      this.count(this.batch.targets);
    }
    const offsets = priorOffsets(this.counts);
    for (const { outputBias } of this.networks)
      offsets.forEach(
        (offset, state) =>
          (outputBias.weights.values[state] -= offset - (state < FIRST_PHONE_STATE ? SILENCE_BONUS : 0)),
      );
  }

  private count(targets: Int16Array): void {
    this.counts.set(this.counts.map((count) => count * PRIOR_MEMORY));
    for (const state of targets) if (state !== NO_STATE) this.counts[state]++;
  }

  private load({ input }: BatchContents, rows: number): void {
    const top = rowsOf(this.input, 0, rows);
    top.values.set(input.subarray(0, top.values.length));
    this.space.blend(top, 1 / INPUT_UNIT, top, 0);
  }

  /** Runs one network on the first rows of the trainer's own batch. */
  forward(network: number, rows: number = this.batch.rows): void {
    this.load(this.batch, rows);
    this.networks[network].forward(this.input, this.batch.gaps, rows);
  }

  forwardAll(batch: BatchContents): void {
    this.load(batch, this.input.rows);
    for (const network of this.networks) network.forward(this.input, batch.gaps);
  }

  /** One of `total` updates. */
  update(batch: BatchContents, total: number): void {
    const { networks, counts } = this;
    this.count(batch.targets);
    this.forwardAll(batch);
    if (this.settings.crossEntropy !== undefined) this.sequenceLoss.prepare(batch, priorOffsets(counts));
    for (const pupil of networks.slice(1)) this.setGradient(pupil, networks[0], batch.targets);
    this.setGradient(networks[0], undefined, batch.targets);
    this.progress[0]++;
    const left = (total + 1 - this.updates) / total;
    const rate = (this.settings.rate ?? PEAK_RATE) * Math.min(1, this.updates / WARM_UP_UPDATES, left / FALLING_SHARE);
    networks.forEach((network, index) => {
      network.backward(this.input, batch.gaps);
      this.optimisers[index].step(rate);
    });
  }

  /** Each network's cross-entropy in nats over the steps of speech, always on the same batches of `scenes`. */
  measure(scenes: Scenes): number[] {
    const { batch, networks } = this;
    const random = seededRandom(0);
    const losses = networks.map(() => 0);
    let steps = 0;
    for (let count = 0; count < MEASURED_BATCHES; count++) {
      batch.fill(scenes, random);
      this.forwardAll(batch);
      batch.targets.forEach((state, row) => {
        if (state < FIRST_PHONE_STATE) return;
        steps++;
        networks.forEach(
          ({ posteriors }, index) => (losses[index] -= Math.log(posteriors.values[row * posteriors.columns + state])),
        );
      });
    }
    return losses.map((loss) => loss / steps);
  }
}
