import type { Model } from "../model/model.js";
import { Simulator } from "../simulator.js";
import { type Order, Steerable } from "../steering.js";
import type { Counters, Utterance } from "../utterances.js";
import type { Board, BoardSettings } from "./board.js";
import { noMicrophoneError, notLoadedError } from "./errors.js";

/** The simulator behind the interface of a board. */
export class SimulatedBoard extends Steerable<Promise<void>> implements Board {
  readonly name: string = "sim";
  private simulator?: Simulator;

  load(model: Model, settings: BoardSettings = {}): Promise<void> {
    return Promise.resolve().then(() => void (this.simulator = new Simulator(model, settings)));
  }

  reset(environment?: Int32Array): Promise<void> {
    return this.run((simulator) => simulator.reset(environment));
  }

  push(samples: Int16Array): Promise<Utterance[]> {
    return this.run((simulator) => simulator.push(samples));
  }

  finish(): Promise<Utterance[]> {
    return this.run((simulator) => simulator.finish());
  }

  hear(): AsyncIterable<Utterance[]> {
    throw noMicrophoneError(this.name);
  }

  record(): Promise<Int16Array> {
    return Promise.reject(noMicrophoneError(this.name));
  }

  environment(): Promise<Int32Array> {
    return this.run((simulator) => simulator.environment());
  }

  counters(): Promise<Counters> {
    return this.run((simulator) => simulator.counters());
  }

  close(): Promise<void> {
    return Promise.resolve();
  }

  protected steer(ordersFor: (model: Model) => Order[]): Promise<void> {
    return this.run((simulator) => simulator.steer(ordersFor));
  }

  private run<T>(action: (simulator: Simulator) => T): Promise<T> {
    return new Promise((resolve) => {
      if (!this.simulator) throw notLoadedError(this.name);
      resolve(action(this.simulator));
    });
  }
}
