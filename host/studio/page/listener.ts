import type { Model } from "../../model/parse.js";
import { STOPPED } from "./requests.js";
import type { Instruction, Report } from "./worker.js";

export interface ListenerOptions {
  sensitivity: number;
  /** Whether reports have frames. */
  draws: boolean;
  onReport: (report: Report) => void;
  onFault: (message: string) => void;
}

/** One input heard by one model, in a worker, so that a slow method delays neither the page nor the others. */
export class Listener {
  private readonly worker: Worker = new Worker("worker.js", { type: "module" });

  constructor(model: Model, { sensitivity, draws, onReport, onFault }: ListenerOptions) {
    this.worker.onmessage = ({ data }: MessageEvent<Report>) => {
      if (data.finished) this.close();
      onReport(data);
    };
    this.worker.onerror = ({ message }) => onFault(message || STOPPED);
    this.send({ model, sensitivity, draws });
  }

  send(instruction: Instruction): void {
    this.worker.postMessage(instruction);
  }

  close(): void {
    this.worker.onmessage = null;
    this.worker.terminate();
  }
}
