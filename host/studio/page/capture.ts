// The samples of one input, as the recogniser got them.
import { STUDIO_RATE } from "../api.js";
import { joinSamples, powerOf, toDbfs } from "./sound.js";

/** The start of an input is what is kept, because hearing it again from there gives the same results. */
export const KEPT_SECONDS: number = 600;

interface Piece {
  start: number;
  samples: Int16Array;
  /** Before any noise was added. */
  clean: Int16Array;
}

export class Capture {
  length: number = 0;
  ended: boolean = false;
  /** The last pieces, for a method that joins late. */
  readonly recent: Piece[] = [];
  private readonly kept: { samples: Int16Array; spoken: Int16Array }[] = [];

  constructor(private readonly recentSeconds: number) {}

  /** @param spoken the samples before the room too */
  add(samples: Int16Array, clean: Int16Array, spoken: Int16Array): void {
    if (this.length < KEPT_SECONDS * STUDIO_RATE) this.kept.push({ samples, spoken });
    this.recent.push({ start: this.length, samples, clean });
    this.length += samples.length;
    while (this.recent[0].start < this.length - this.recentSeconds * STUDIO_RATE) this.recent.shift();
  }

  samples(): Int16Array {
    return joinSamples(this.kept.map(({ samples }) => samples));
  }

  /** With no room and no noise, to be heard again with others. */
  spoken(): Int16Array {
    return joinSamples(this.kept.map(({ spoken }) => spoken));
  }

  /** In dBFS and without the added noise, between two times in seconds. Minus infinity if they are long past. */
  cleanLevel(from: number, to: number): number {
    const [first, last] = [from * STUDIO_RATE, to * STUDIO_RATE];
    const parts = this.recent.map(({ start, clean }) =>
      clean.subarray(Math.max(0, first - start), Math.max(0, last - start)),
    );
    return toDbfs(powerOf(joinSamples(parts)));
  }
}
