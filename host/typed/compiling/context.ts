// What a block's `requires_context` asks of a sentence. In hassil the caller supplies context too, and Home Assistant
// supplies only the area of the microphone.
import type { SlotValue } from "../../model/slots.js";
import { partsOf, type Phrase } from "../commands/resolve.js";
import { type Block, type CommandSource, quote, type Reporter } from "../commands/source.js";

export class Contexts {
  /** The keys that some list's value has. */
  private readonly listed: Set<string>;
  private readonly area: string | undefined;

  constructor(
    source: CommandSource,
    private readonly report: Reporter,
  ) {
    const scopes = [source, ...source.intents.flatMap(({ blocks }) => blocks)];
    const values = scopes.flatMap(({ lists }) =>
      [...lists.values()].flatMap((list) => (list.kind === "values" ? list.values : [])),
    );
    this.listed = new Set(values.flatMap(({ context }) => [...(context?.keys() ?? [])]));
    this.area = source.home?.area;
  }

  /** The block, with the microphone's area among its fixed slots if it asks for that. */
  withArea(block: Block): Block {
    const slot = block.contextSlots?.get("area");
    if (slot === undefined || this.area === undefined) return block;
    return { ...block, fixed: new Map<string, SlotValue>([...block.fixed, [slot, this.area]]) };
  }

  excludes(block: Block): boolean {
    return this.area !== undefined && (block.excludes.get("area")?.includes(this.area) ?? false);
  }

  /** The keys that a value must supply on each path through the sentence. */
  requiredOf(block: Block, phrase: Phrase, line: number): string[] {
    const required = [...block.requires].filter(([key, wanted]) => {
      if (key === "area" && wanted.length === 0) return false;
      if (key === "area" && this.area !== undefined) return !wanted.includes(this.area);
      const isForValues = key !== "area" && partsOf(phrase).some(({ kind }) => kind === "values");
      if (isForValues || this.listed.has(key)) return true;
      const cure = "Check it in your app, or switch the intent off while it is not.";
      this.report.warn(line, `no list supplies the context ${quote(key)}, so it is taken as met`, cure);
      return false;
    });
    return required.map(([key]) => key);
  }
}
