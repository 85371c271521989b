// How each slot's values are coded as amounts that add up along a path.
import { rounded, type Slot, type SlotValue } from "../../model/slots.js";
import { LIMITS, withCommas } from "./limits.js";
import { quote, type Range, type Reporter } from "./source.js";

/** A number `n` of a range has the amount `offset + n * perUnit`. */
export interface RangeCode {
  offset: number;
  perUnit: number;
}

interface Use {
  index: number;
  line: number;
  /** Each with its place among the others. */
  values: Map<SlotValue, number>;
  ranges: Map<string, Range>;
}

const MOST_AMOUNT: number = 2 ** 31 - 1;
const DECIMAL_SCALES: number[] = [1, 0.1, 0.01, 0.001, 1e-4, 1e-5, 1e-6];

/** The plainest scale at which every number of the slot is a 32-bit integer, if there is one. */
function scaleFor(numbers: number[], ranges: Range[]): number | undefined {
  const units = ranges.map(({ multiplier, tenths }) => rounded(Math.abs(multiplier) / (tenths.length > 0 ? 10 : 1)));
  const needed = [
    ...numbers,
    ...units,
    ...ranges.flatMap(({ from, to, multiplier }) => [from * multiplier, to * multiplier]),
  ];
  const fits = (amount: number): boolean => Number.isInteger(rounded(amount)) && Math.abs(amount) <= MOST_AMOUNT;
  return [...DECIMAL_SCALES, ...units].find((scale) => needed.every((value) => fits(value / scale)));
}

/** The largest spacing that divides what any word of a range's numbers adds. */
function strideOf({ from, step, tenths }: Range): number {
  if (tenths.length > 0) return tenths[0] / 10;
  let stride = 1;
  while (from % (10 * stride) === 0 && step % (10 * stride) === 0) stride *= 10;
  return stride;
}

const OPPOSITES: string[][] = [
  ["false", "true"],
  ["off", "on"],
  ["no", "yes"],
];

/** Puts false at 0 and true at 1, and likewise off and on, since C takes a value's place for its truth. */
function inOrderOfTruth(values: SlotValue[]): SlotValue[] {
  const named = (name: string): SlotValue | undefined => values.find((value) => String(value).toLowerCase() === name);
  const pairs = OPPOSITES.map((pair) => pair.map(named));
  const [falsehood, truth] = pairs[0];
  const pair =
    (falsehood ?? truth) === undefined ? pairs.find((both) => !both.includes(undefined)) : [falsehood ?? false, truth];
  return [...new Set([...(pair ?? []), ...values])].filter((value) => value !== undefined);
}

/** Gathers what every slot may hold. After `settle`, it gives the amounts. */
export class Slots {
  private readonly uses: Map<string, Use> = new Map();
  private readonly codes: Map<string, RangeCode> = new Map();
  readonly list: Slot[] = [];

  constructor(private readonly report: Reporter) {}

  private use(name: string, line: number): Use {
    if (!this.uses.has(name))
      this.uses.set(name, { index: this.uses.size, line, values: new Map(), ranges: new Map() });
    return this.uses.get(name)!;
  }

  private checkCount(name: string, count: number, line: number, cure: string): void {
    if (count <= LIMITS.slotValues) return;
    const problem = `the slot ${quote(name)} has more than the limit of ${withCommas(LIMITS.slotValues)} values`;
    throw this.report.error(line, problem, cure);
  }

  addValue(name: string, value: SlotValue, line: number): void {
    const { values } = this.use(name, line);
    if (!values.has(value)) values.set(value, values.size);
    this.checkCount(name, values.size, line, "Shorten its lists.");
  }

  addRange(name: string, range: Range, line: number): void {
    this.use(name, line).ranges.set(JSON.stringify(range), range);
  }

  /** A slot of numbers alone is numeric. In any other, a range's numbers follow the rest in the table of values. */
  settle(): void {
    for (const [name, { index, line, values: places, ranges }] of this.uses) {
      const values = inOrderOfTruth([...places.keys()]);
      values.forEach((value, place) => places.set(value, place));
      const scale = values.every((value) => typeof value === "number")
        ? scaleFor(values, [...ranges.values()])
        : undefined;
      for (const [key, range] of ranges) {
        const { from, to, multiplier } = range;
        const stride = strideOf(range);
        const code = scale
          ? { offset: 0, perUnit: multiplier / scale }
          : { offset: values.length - Math.round(from / stride), perUnit: 1 / stride };
        this.codes.set(`${index} ${key}`, code);
        if (scale) continue;
        const count = Math.floor(rounded((to - from) / stride)) + 1;
        this.checkCount(name, values.length + count, line, "Give its range a slot of its own.");
        for (let at = 0; at < count; at++) values.push(rounded((from / stride + at) * stride * multiplier));
      }
      this.list.push({ name, values: scale ? [] : values, numeric: scale !== undefined, scale: scale ?? 1 });
    }
  }

  indexOf(name: string): number {
    return this.uses.get(name)!.index;
  }

  amountOf(name: string, value: SlotValue): number {
    const { index, values } = this.uses.get(name)!;
    const { numeric, scale } = this.list[index];
    return numeric ? Math.round(Number(value) / scale) : values.get(value)!;
  }

  codeOf(name: string, range: Range): RangeCode {
    return this.codes.get(`${this.indexOf(name)} ${JSON.stringify(range)}`)!;
  }
}
