// The amounts that a model's commands can give one slot.
import type { Model } from "../../model/model.js";
import { ModelGraph } from "./model-graph.js";

/** A word, or with no place after it the end of a command. */
interface Arc {
  label: number;
  to?: number;
}

/** The least and the most that the rest of a command adds if it fills the slot, and whether it may leave it alone. */
interface Rest {
  least: number;
  most: number;
  mayOmit: boolean;
}

export class SlotAmounts {
  private readonly graph: ModelGraph;
  private readonly rests: Map<number, Rest> = new Map();
  /** Infinite, and the wrong way round, if no command fills the slot. */
  readonly least: number;
  readonly most: number;

  /** @param intent that of the commands, or -1 for any */
  constructor(
    model: Model,
    private readonly slot: number,
    private readonly intent: number,
  ) {
    this.graph = new ModelGraph(model);
    ({ least: this.least, most: this.most } = this.restFrom(this.graph.start[0]));
  }

  private arcsFrom(place: number): Arc[] {
    return this.graph
      .stepsFrom([place])
      .flatMap(({ label, places }): Arc[] => (places.length > 0 ? places.map((to) => ({ label, to })) : [{ label }]));
  }

  private added({ label }: Arc): number | undefined {
    const own = this.graph.marksOf(label).filter(({ slot }) => slot === this.slot);
    return own.length > 0 ? own.reduce((sum, { amount }) => sum + amount, 0) : undefined;
  }

  private restAfter({ label, to }: Arc): Rest {
    if (to !== undefined) return this.restFrom(to);
    return { least: Infinity, most: -Infinity, mayOmit: this.intent < 0 || this.graph.nameOf(label) === this.intent };
  }

  private restFrom(place: number): Rest {
    if (this.rests.has(place)) return this.rests.get(place)!;
    const rest: Rest = { least: Infinity, most: -Infinity, mayOmit: false };
    for (const arc of this.arcsFrom(place)) {
      const [after, added] = [this.restAfter(arc), this.added(arc)];
      const mayEndHere = added !== undefined && after.mayOmit;
      rest.least = Math.min(rest.least, (added ?? 0) + Math.min(after.least, mayEndHere ? 0 : Infinity));
      rest.most = Math.max(rest.most, (added ?? 0) + Math.max(after.most, mayEndHere ? 0 : -Infinity));
      rest.mayOmit ||= added === undefined && after.mayOmit;
    }
    this.rests.set(place, rest);
    return rest;
  }

  includes(amount: number): boolean {
    const tried = new Set<string>();
    const canAdd = (place: number, wanted: number): boolean => {
      const { least, most } = this.restFrom(place);
      if (wanted < least || wanted > most || tried.has(`${place} ${wanted}`)) return false;
      tried.add(`${place} ${wanted}`);
      return this.arcsFrom(place).some((arc) => {
        const added = this.added(arc);
        return (
          (added === wanted && this.restAfter(arc).mayOmit) ||
          (arc.to !== undefined && canAdd(arc.to, wanted - (added ?? 0)))
        );
      });
    };
    return canAdd(this.graph.start[0], amount);
  }
}
