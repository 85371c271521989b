// Finds sentences that mean different things and sound the same, or nearly. Two walkers go through the graph
// together, phone by phone, so no sentence is listed.
import { slotValue } from "../../model/slots.js";
import { HOME_LISTS, quote, type Reporter } from "../commands/source.js";
import type { CommandSet, Mark } from "../commands/types.js";
import { CONFUSABLE_PHONES, FAINT_PHONES } from "../english/confusions.js";
import { withoutStress } from "../english/dictionary.js";
import { isNumberWord } from "../english/numbers.js";
import { addMarks } from "./word-graph.js";

const MOST_STEPS: number = 1_000_000;
const MOST_WARNINGS: number = 10;

/** A place in the tree of the phones that leave a state. */
interface Place {
  id: number;
  /** The state, at the root of its tree, and otherwise -1. */
  state: number;
  next: Map<string, Place>;
  /** The arcs whose words end here. At a root, those that are not spoken. */
  ends: { label: number; to: number }[];
}

/** The labels so far, last first. */
type Trail = { label: number; before: Trail } | undefined;

interface Walker {
  place: Place;
  trail: Trail;
  /** A hash of the amounts so far. */
  sum: number;
}

interface Likeness {
  sentences: [Sentence, Sentence];
  isExact: boolean;
}

interface Sentence {
  words: string[];
  intent: number;
  marks: Mark[];
}

/** A hash that adds up as the amounts do. */
function hashOf(marks: Mark[]): number {
  return marks.reduce(
    (sum, { slot, amount }) => (sum + Math.imul(amount, Math.imul(slot + 1, 0x9e3779b1) ^ 0x5bd1e995)) | 0,
    0,
  );
}

/** "Sixty" will always be near "sixteen", and the user can do nothing about it. */
function differOnlyInNumbers({ words: one }: Sentence, { words: other }: Sentence): boolean {
  return [...one, ...other].every((word) => isNumberWord(word) || (one.includes(word) && other.includes(word)));
}

class Search {
  private readonly roots: Place[] = [];
  private readonly phones: string[][][];
  private places: number = 0;
  readonly found: Map<string, Likeness> = new Map();

  constructor(private readonly set: CommandSet) {
    this.phones = set.words.map(({ pronunciations }) => pronunciations.map((phones) => phones.map(withoutStress)));
  }

  private root(state: number): Place {
    if (this.roots[state]) return this.roots[state];
    const newPlace = (at: number): Place => ({ id: this.places++, state: at, next: new Map(), ends: [] });
    const root = newPlace(state);
    for (const arc of this.set.graph.arcs[state]) {
      for (const phones of this.phones[this.set.labels[arc.label].word] ?? [[]]) {
        let place = root;
        for (const phone of phones) {
          if (!place.next.has(phone)) place.next.set(phone, newPlace(-1));
          place = place.next.get(phone)!;
        }
        if (place.ends.at(-1) !== arc) place.ends.push(arc);
      }
    }
    return (this.roots[state] = root);
  }

  /** The walkers that have finished a word, or the sentence, where this one stands. */
  private finish({ place, trail, sum }: Walker): Walker[] {
    return place.ends.map(({ label, to }) => ({
      place: this.root(to),
      trail: { label, before: trail },
      sum: (sum + hashOf(this.set.labels[label].marks)) | 0,
    }));
  }

  /** Where a walker can be after a phone: within a word, or at the start of the next. */
  private step(walker: Walker, phone: string): Walker[] {
    const place = walker.place.next.get(phone);
    if (!place) return [];
    const moved = { ...walker, place };
    return place.next.size > 0 ? [moved, ...this.finish(moved)] : this.finish(moved);
  }

  /** A walker's sentence, finished by the shortest way that is at hand. */
  private sentence({ place, trail }: Walker): Sentence {
    const { graph, labels, words } = this.set;
    const path: number[] = [];
    for (; trail; trail = trail.before) path.unshift(trail.label);
    for (let state = place.state; !graph.final[state];) {
      const { label, to } = graph.arcs[state].reduce((best, arc) => (arc.to > best.to ? arc : best));
      path.push(label);
      state = to;
    }
    const all = path.map((label) => labels[label]);
    return {
      words: all.slice(0, -1).map(({ word }) => words[word].text),
      intent: all[all.length - 1].intent,
      marks: addMarks([], all.flatMap(({ marks }) => marks)), // prettier-ignore
    };
  }

  /** Two walkers have met, so the same ending serves both. */
  private compare(a: Walker, b: Walker, isExact: boolean): void {
    const [one, other] = [this.sentence(a), this.sentence(b)].sort((x, y) => x.intent - y.intent);
    const apart = (x: Sentence, y: Sentence): Mark[] =>
      x.marks.filter(({ slot, amount }) => !y.marks.some((mark) => mark.slot === slot && mark.amount === amount));
    const marks = [...apart(one, other), ...apart(other, one)];
    if (one.intent === other.intent && marks.length === 0) return;
    if (one.intent === other.intent && !isExact && differOnlyInNumbers(one, other)) return;
    // One example serves for two intents, for two values of a list, and for all the numbers of a slot.
    const causes = marks.map(({ slot, amount }) => (this.set.slots[slot].numeric ? `${slot}` : `${slot}:${amount}`));
    const key = one.intent === other.intent ? causes.sort().join() : `${one.intent} ${other.intent}`;
    if (!this.found.has(key)) this.found.set(key, { sentences: [one, other], isExact });
  }

  /** Returns whether the search was whole. Pairs that sound the same are all followed before any that differ. */
  run(): boolean {
    const start: Walker = { place: this.root(this.set.graph.start), trail: undefined, sum: 0 };
    const queues: [Walker, Walker][][] = [[[start, start]], []];
    const gaps = new Map<number, number | "two">();
    let steps = 0;
    const offer = (slips: number, ones: Walker[], others: Walker[]): void => {
      for (const a of ones) {
        for (const b of others) {
          if (++steps > MOST_STEPS) return;
          const isSamePlace = a.place === b.place;
          if (isSamePlace && a.place.state >= 0 && a !== b) this.compare(a, b, slips === 0);
          // From one place, a lone walker finds all that two could.
          if (isSamePlace && a !== b) continue;
          if (a.place.id > b.place.id && ones === others) continue;
          // Of two different gaps between the sums, at least one stays open, so a third adds nothing.
          const key = 2 * (a.place.id * 2 ** 26 + b.place.id) + slips;
          const [known, gap] = [gaps.get(key), (a.sum - b.sum) | 0];
          if (known === gap || known === "two") continue;
          gaps.set(key, known === undefined ? gap : "two");
          queues[slips].push([a, b]);
        }
      }
    };
    queues.forEach((queue, slips) => {
      for (const [a, b] of queue) {
        if (steps > MOST_STEPS) return;
        if (a.place.state >= 0 && b.place.state >= 0) {
          const ends = this.finish(a);
          offer(slips, ends, a === b ? ends : this.finish(b));
        }
        for (const phone of a.place.next.keys()) {
          if (slips > 0 && !b.place.next.has(phone)) continue;
          const moved = this.step(a, phone);
          offer(slips, moved, a === b ? moved : this.step(b, phone));
          if (slips > 0) continue;
          for (const near of CONFUSABLE_PHONES.get(phone) ?? []) offer(1, moved, this.step(b, near));
          if (FAINT_PHONES.includes(phone)) offer(1, moved, [b]);
        }
        if (slips === 0 && a !== b) for (const phone of FAINT_PHONES) offer(1, [a], this.step(b, phone));
      }
    });
    return steps <= MOST_STEPS;
  }
}

/** @param lines where each intent is defined */
export function warnOfLikenesses(set: CommandSet, lines: number[], report: Reporter): void {
  const search = new Search(set);
  const isWhole = search.run();
  const show = ({ words, intent, marks }: Sentence, near?: number): string => {
    const text = words.join(" ");
    const details = [
      ...(near === undefined ? [] : [report.where(lines[intent], near)]),
      ...(set.intents[intent].toLowerCase() === text ? [] : [set.intents[intent]]),
      ...marks.map(({ slot, amount }) => `${set.slots[slot].name}=${slotValue(set.slots[slot], amount)}`),
    ];
    return details.length > 0 ? `${quote(text)} (${details.join(", ")})` : quote(text);
  };
  // Of Home Assistant's own sentences, a user can mend only the names.
  const namesOf = ({ marks }: Sentence): string =>
    JSON.stringify(marks.filter(({ slot }) => HOME_LISTS.includes(set.slots[slot].name)));
  const found = [...search.found.values()].filter(({ sentences: [one, other] }) => {
    if ([one, other].some(({ intent }) => !report.isLibrary(lines[intent]))) return true;
    return one.intent === other.intent && one.marks.length === other.marks.length && namesOf(one) !== namesOf(other);
  });
  for (const { sentences, isExact } of found.slice(0, MOST_WARNINGS)) {
    const [first, second] = sentences;
    const likeness = isExact ? "sounds the same as" : "sounds much like";
    const line = report.isLibrary(lines[second.intent]) ? 0 : lines[second.intent];
    const problem = `${show(second)} ${likeness} ${show(first, first.intent === second.intent ? undefined : line)}`;
    report.warn(line, problem, `Reword one, or they ${isExact ? "will" : "may"} be confused.`);
  }
  if (found.length > MOST_WARNINGS) {
    report.warn(0, `${found.length - MOST_WARNINGS} more pairs sound alike`, "Mend those above to see them.");
  }
  if (!isWhole && !lines.some((line) => report.isLibrary(line)))
    report.warn(0, "there are too many commands to compare them all by sound", "Check parts of the file.");
}
