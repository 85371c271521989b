// A typed command's slots, as a model describes them.

export type SlotValue = string | number | boolean;

/** If it is numeric, its value is its amount times `scale`. Otherwise its amount indexes `values`. */
export interface Slot {
  name: string;
  values: SlotValue[];
  numeric: boolean;
  scale: number;
}

/** Removes the error of binary fractions, so that 3 times 0.1 is 0.3. */
export function rounded(value: number): number {
  return Number(value.toPrecision(14)) + 0;
}

/** The value of a slot whose marks add up to `amount`. */
export function slotValue(slot: Slot, amount: number): SlotValue {
  return slot.numeric ? rounded(amount * slot.scale) : slot.values[amount];
}
