import type { Processor } from "../../sim/processors.js";

/** Another front end on a Cortex-M4. Each pair is for 8 kHz and 16 kHz. */
export interface Peer {
  name: string;
  instructions: [number, number];
  flashKilobytes: [number, number];
  ramKilobytes: [number, number];
}

/** docs/performance.md says how these were measured. */
export const PEERS: readonly Peer[] = [
  { name: "CMSIS arm_mfcc_q15", instructions: [33968, 57799], flashKilobytes: [41, 43], ramKilobytes: [1.9, 3.4] },
  { name: "CMSIS arm_mfcc_q31", instructions: [45528, 80365], flashKilobytes: [77, 81], ramKilobytes: [3.5, 6.5] },
  { name: "CMSIS arm_mfcc_f32", instructions: [23937, 46212], flashKilobytes: [12, 17], ramKilobytes: [3.7, 6.7] },
  { name: "TFLM microfrontend", instructions: [40679, 76821], flashKilobytes: [28, 28], ramKilobytes: [6.8, 11.5] },
];

/** CMSIS-NN's instructions for each product, on the layers of the full network, by test/benchmarks/kernels.ts. */
export const NETWORK_PEERS: readonly { name: string; processor: Processor; perProduct: number }[] = [
  { name: "CMSIS-NN s8", processor: "cortex-m4", perProduct: 2.247 },
  { name: "CMSIS-NN s8", processor: "cortex-m55", perProduct: 0.57 },
  { name: "CMSIS-NN s16", processor: "cortex-m55", perProduct: 1.15 },
];
