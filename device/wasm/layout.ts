// What the compiler tells the host about the WebAssembly build.

export type Kind = "integer" | "boolean" | "void" | "uint8" | "int16" | "int32" | { record: string };

/** Every field but a nested record takes one 32-bit word. */
export interface FieldLayout {
  name: string;
  offset: number;
  kind: Kind;
}

export interface RecordLayout {
  bytes: number;
  fields: FieldLayout[];
}

export interface CoreLayout {
  /** The first address after the constant tables. */
  firstFree: number;
  records: Record<string, RecordLayout>;
  /** The result of each exported function. */
  results: Record<string, Kind>;
}
