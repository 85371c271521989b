// Where things lie in the WebAssembly build's memory: constant tables first, then whatever the host allocates.
import type { FieldLayout, RecordLayout } from "../wasm/layout.js";
import { ELEMENT_BITS, type Program, type Slot, type Table, type ValueType } from "./tree.js";

/** Nothing lies below this, which lets the optimiser fold small offsets into loads and stores. */
const FIRST_ADDRESS: number = 1024;

export function kindOf(type: ValueType): FieldLayout["kind"] {
  return type.kind === "array" ? type.element : type.kind === "record" ? { record: type.name } : type.kind;
}

export class WasmLayout {
  readonly records: Record<string, RecordLayout> = {};
  readonly offsets = new Map<Slot, number>();
  readonly addresses = new Map<Table, number>();
  firstFree: number = FIRST_ADDRESS;

  constructor(program: Program) {
    for (const declaration of program.declarations) {
      if (declaration.kind === "table") {
        this.addresses.set(declaration, this.firstFree);
        this.firstFree += Math.ceil((declaration.values.length * ELEMENT_BITS[declaration.element]) / 32) * 4;
      }
      if (declaration.kind !== "record") continue;
      const record: RecordLayout = { bytes: 0, fields: [] };
      for (const field of declaration.fields) {
        this.offsets.set(field, record.bytes);
        record.fields.push({ name: field.name, offset: record.bytes, kind: kindOf(field.type) });
        record.bytes += field.type.kind === "record" ? this.records[field.type.name].bytes : 4;
      }
      this.records[declaration.name] = record;
    }
  }
}
