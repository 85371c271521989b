import type { Place } from "./tree.js";

/** Source that is outside the device subset. The message has one `file:line: reason` per line. */
export class SubsetError extends Error {
  override name: string = "SubsetError";
}

export function refuse(place: Place, reason: string): never {
  throw new SubsetError(`${place.file}:${place.line}: ${reason}`);
}

/** Runs `work` on every item, so that one run reports the first refusal of each. */
export function refuseTogether<Item>(items: Iterable<Item>, work: (item: Item) => void): void {
  const messages = new Set<string>();
  for (const item of items) {
    try {
      work(item);
    } catch (error) {
      if (!(error instanceof SubsetError)) throw error;
      messages.add(error.message);
    }
  }
  if (messages.size > 0) throw new SubsetError([...messages].join("\n"));
}
