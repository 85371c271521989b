import { setTimeout as sleep } from "node:timers/promises";
import { LifterError } from "../../device/errors.js";
import { CEPSTRA } from "../../shared/frontend/layout.js";
import * as wire from "../../shared/link/messages.js";
import { RESULT_FIELDS } from "../../shared/listening/results.js";
import { MODEL_TOO_NEW } from "../../shared/model/reader.js";
import { TRACE_STAGES } from "../../shared/trace.js";
import { toSixteenBits } from "../audio/samples.js";
import { type Model, modelError } from "../model/model.js";
import { Simulator } from "../simulator.js";
import { checkedOrders, type Order, Steerable } from "../steering.js";
import { type Counters, toCounters, type Utterance, UtteranceReader } from "../utterances.js";
import type { Board, BoardSettings } from "./board.js";
import { confusionError, noMicrophoneError, noSteeringError, notLoadedError, oldFirmwareError } from "./errors.js";
import { fetchRecording } from "./fetch-recording.js";
import type { LinkClient, Reply } from "./link-client.js";
import type { Field } from "./wire.js";

const POLL_MS: number = 30;
const STATE_CHUNK: number = wire.LINK_CHUNK_BYTES / 4;

interface Loaded {
  model: Model;
  settings: BoardSettings;
  environmentSize: number;
  reader: UtteranceReader;
}

const bytesOf = (values: Int16Array | Int32Array): Uint8Array =>
  new Uint8Array(values.buffer, values.byteOffset, values.byteLength);

/** A board at the other end of the link. */
export class LinkedBoard extends Steerable<Promise<void>> implements Board {
  readonly name: string;
  private current?: Loaded;

  constructor(readonly link: LinkClient) {
    super();
    this.name = link.transport.name;
  }

  get isOld(): boolean {
    return this.link.greeting.abilities === 0;
  }

  async load(model: Model, settings: BoardSettings = {}): Promise<void> {
    this.current = undefined;
    // The simulator refuses bad settings, so that every board refuses the same ones.
    const environmentSize = new Simulator(model, settings).environment().length;
    const select = (): Promise<Reply> => this.link.request(wire.MESSAGE_SELECT, model.checksum, settings.words ?? 0);
    let reply = await select();
    if (reply.status === wire.LINK_NO_MODEL) {
      await this.upload(model.bytes);
      reply = await select();
    }
    const [size, needed, available] = reply.fields.map(Number);
    if (reply.status === wire.LINK_OUT_OF_MEMORY) {
      const problem = `the model needs ${needed} bytes of RAM, and the board has ${available}`;
      throw new LifterError(this.name, problem, "Train a smaller one with --max-bytes, or export again for this one.");
    }
    this.check(reply);
    if (size !== environmentSize) throw confusionError(this.name);
    this.current = { model, settings, environmentSize, reader: new UtteranceReader(model) };
    await this.reset();
  }

  async reset(environment?: Int32Array): Promise<void> {
    if (!environment) return this.start(0);
    if (environment.length !== this.loaded.environmentSize) {
      throw new LifterError("saved state", "it was made with another model", "Save it again with this model.");
    }
    await this.askEach(environment.length, STATE_CHUNK, (at, end) => [
      wire.MESSAGE_STATE_WRITE,
      at,
      bytesOf(environment.subarray(at, end)),
    ]);
    await this.start(wire.START_KEEP_STATE);
  }

  async push(given: Int16Array): Promise<Utterance[]> {
    const samples = toSixteenBits(given);
    const heard: Utterance[] = [];
    await this.askEach(
      samples.length,
      Math.min(wire.LINK_CHUNK_BYTES / 2, this.loaded.model.frontEnd.hop),
      (at, end) => [wire.MESSAGE_SAMPLES, bytesOf(samples.subarray(at, end))],
      (fields) => this.readReport(fields, heard),
    );
    return heard;
  }

  async finish(): Promise<Utterance[]> {
    const heard: Utterance[] = [];
    while (this.readReport(await this.ask(wire.MESSAGE_FINISH), heard));
    return heard;
  }

  async *hear(signal?: AbortSignal): AsyncGenerator<Utterance[]> {
    await this.start(wire.START_KEEP_STATE | wire.START_MICROPHONE);
    while (!signal?.aborted) {
      const heard: Utterance[] = [];
      this.readReport(await this.ask(wire.MESSAGE_POLL), heard);
      yield heard;
      await sleep(POLL_MS);
    }
  }

  async record(rate: number, count: number): Promise<Int16Array> {
    if ((rate !== 8000 && rate !== 16000) || !Number.isInteger(count) || count < 1 || count > 600 * rate) {
      throw new LifterError(this.name, `it cannot record ${count} samples at ${rate} Hz`, "Use 8000 or 16000 Hz.");
    }
    this.current = undefined;
    return fetchRecording(this.name, (type, ...fields) => this.ask(type, ...fields), rate, count);
  }

  async environment(): Promise<Int32Array> {
    const values: number[] = [];
    await this.askEach(
      this.loaded.environmentSize,
      STATE_CHUNK,
      (at) => [wire.MESSAGE_STATE_READ, at],
      (fields) => values.push(...fields.map(Number)),
    );
    return Int32Array.from(values);
  }

  async counters(): Promise<Counters> {
    return toCounters((await this.ask(wire.MESSAGE_COUNTERS)).map(Number));
  }

  close(): Promise<void> {
    return this.link.close();
  }

  protected async steer(ordersFor: (model: Model) => Order[]): Promise<void> {
    const { model, settings } = this.loaded;
    const orders = checkedOrders(model, settings.listening, ordersFor);
    if (!(this.link.greeting.abilities & wire.ABILITY_STEERING)) throw noSteeringError(this.name, this.isOld);
    await this.askEach(orders.length, 1, (at) => [wire.MESSAGE_STEER, ...orders[at]]);
  }

  private get loaded(): Loaded {
    if (!this.current) throw notLoadedError(this.name);
    return this.current;
  }

  private async upload(bytes: Uint8Array): Promise<void> {
    const reply = await this.link.request(wire.MESSAGE_MODEL_BEGIN, bytes.length);
    if (reply.status === wire.LINK_MODEL_TOO_LARGE) {
      const room = `has room to be sent ${Number(reply.fields[0])} bytes, not ${bytes.length}`;
      const cure = "Name the board's own model with --model, or deploy or flash it with this one.";
      throw new LifterError(this.name, `the board does not hold this model, and ${room}`, cure);
    }
    this.check(reply);
    await this.askEach(bytes.length, wire.LINK_CHUNK_BYTES, (at, end) => [
      wire.MESSAGE_MODEL_DATA,
      bytes.subarray(at, end),
    ]);
    await this.ask(wire.MESSAGE_MODEL_COMMIT);
  }

  private async start(flags: number): Promise<void> {
    const { listening, sensitivity = -1, onTrace, onFrame } = this.loaded.settings;
    const shown = wire.START_EXPLAINING | (onTrace ? wire.START_TRACE : 0) | (onFrame ? wire.START_CEPSTRA : 0);
    this.loaded.reader = new UtteranceReader(this.loaded.model);
    await this.ask(wire.MESSAGE_START, flags | shown | (listening ? wire.START_LISTENING : 0), Math.round(sensitivity));
  }

  /** Adds a report's utterances to `heard`, and returns whether it tells of a step. */
  private readReport(fields: Field[], heard: Utterance[]): boolean {
    const { settings, reader, model } = this.loaded;
    const [flags, ...values] = fields.map(Number);
    const trace = flags & wire.REPORT_TRACE ? Int32Array.from(values.splice(0, TRACE_STAGES)) : undefined;
    if (flags & wire.REPORT_CEPSTRA) settings.onFrame?.(Int16Array.from(values.splice(0, CEPSTRA)));
    if (trace) settings.onTrace?.(trace);
    while (values.length > 0) {
      if (values.length < RESULT_FIELDS || values[0] >= model.words.length) throw confusionError(this.name);
      const utterance = reader.read(values.splice(0, RESULT_FIELDS));
      if (utterance) heard.push(utterance);
    }
    return (flags & wire.REPORT_STEPPED) !== 0;
  }

  private async ask(type: number, ...fields: Field[]): Promise<Field[]> {
    return this.check(await this.link.request(type, ...fields));
  }

  /** Makes a request for each `chunk` of `count` things, keeping the window full, and reads the replies in order. */
  private async askEach(
    count: number,
    chunk: number,
    request: (at: number, end: number) => [number, ...Field[]],
    read?: (fields: Field[]) => void,
  ): Promise<void> {
    const waiting: Promise<Field[]>[] = [];
    for (let at = 0; at < count || waiting.length > 0;) {
      for (; at < count && waiting.length < 2 * wire.LINK_WINDOW; at += chunk) {
        const reply = this.ask(...request(at, Math.min(count, at + chunk)));
        // When one fails, those behind it are never awaited.
        reply.catch(() => {});
        waiting.push(reply);
      }
      const fields = await (waiting.shift() as Promise<Field[]>);
      read?.(fields);
    }
  }

  private check({ status, fields }: Reply): Field[] {
    if (status === wire.LINK_OK) return fields;
    if (status === MODEL_TOO_NEW) throw oldFirmwareError(this.name, "open this model");
    if (status < 0) throw modelError(this.name, status);
    if (status === wire.LINK_NO_MODEL) throw notLoadedError(this.name);
    if (status === wire.LINK_NO_MICROPHONE) {
      throw noMicrophoneError(this.name, this.link.greeting.microphoneRate > 0 ? 16000 : undefined);
    }
    throw new LifterError(this.name, "the board refused a request", "After finish(), call reset() before push().");
  }
}
