// lifter-dsp/core: the simulator and the model reader, for browsers, workers and bundlers. Nothing that it reaches may
// import from Node or read a file.
export { LifterError } from "../device/errors.js";
export type { Group, ModelKind } from "../device/names.js";
export type { Samples } from "./audio/samples.js";
export type { Slot, SlotValue } from "./model/slots.js";
export { digitModel } from "./model/digit-model.js";
export type { FrontEndSettings } from "./model/front-end-tables.js";
export { inspectModel, type ModelReport } from "./model/inspect.js";
export { type Model, parseModel } from "./model/parse.js";
export { Simulator, type SimulatorOptions } from "./simulator.js";
export type { Steering, SwitchNames } from "./steering.js";
export type { Counters, Guess, HeardWord, Meaning, RejectionReason, Utterance } from "./utterances.js";
