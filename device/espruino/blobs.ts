// The core as native code for Espruino, and which builds of it the packed package carries.
import { readFileSync } from "node:fs";
import { STAGE_BE, STAGE_CMS, STAGE_PHONES, STAGE_SS, STAGE_VTS } from "../../shared/model/stages.js";
import { coreSources } from "../core-sources.js";
import { packagePath } from "../package-root.js";
import { obtain, type Recipe } from "../prebuilt.js";

export type NativeChip = "cortex-m4" | "cortex-m3" | "cortex-m0";

interface Blob {
  chip: NativeChip;
  /** The stages to link, as a mask. */
  stages: number;
  link: boolean;
  /** Without the verifier, a model of format 1 keeps most of the room that it had. */
  verifier: boolean;
  steering: boolean;
  /** As LIFTER_MODEL_CHECKS has it. */
  checks: boolean;
}

/** Passes that -Os keeps, and that cost a micro:bit's Storage about 650 bytes. */
const SMALLER_CODE: string[] = [
  "inline-functions-called-once",
  "tree-pre",
  "move-loop-invariants",
  "caller-saves",
  "tree-loop-optimize",
  "schedule-insns2",
  "tree-vrp",
].map((pass) => `-fno-${pass}`);
const EVERY_STAGE: number = -1;

/** Of those that serve a model, the smallest is first. Nearly every Espruino board is a Cortex-M4, and the others all run a Cortex-M0's code. */
const PACKED: Blob[] = [
  ...[false, true].map((link): Blob => ({
    chip: "cortex-m4",
    stages: STAGE_VTS,
    link,
    verifier: true,
    steering: false,
    checks: false,
  })),
  ...[0, STAGE_SS | STAGE_CMS | STAGE_BE, STAGE_PHONES, STAGE_VTS, EVERY_STAGE].flatMap((stages) =>
    [false, true].flatMap((link) =>
      (stages === STAGE_VTS ? [false, true] : [stages === EVERY_STAGE]).map((verifier): Blob => ({
        chip: "cortex-m4",
        stages,
        link,
        verifier,
        steering: stages === STAGE_PHONES || stages === EVERY_STAGE,
        checks: true,
      })),
    ),
  ),
  ...[0, STAGE_VTS, EVERY_STAGE].map((stages): Blob => ({
    chip: "cortex-m0",
    stages,
    link: true,
    verifier: stages !== 0,
    steering: stages === EVERY_STAGE,
    checks: true,
  })),
];

function recipeOf({ chip, stages, link, verifier, steering, checks }: Blob): Recipe {
  const own = ["blob.c", "blob.ld"].map(
    (name) => [name, readFileSync(packagePath("device/espruino/blob", name))] as const,
  );
  const compile = [`-mcpu=${chip}`, "-mthumb", "-std=c99", "-Os", "-fpie", "-ffreestanding", "-nostdlib"];
  const options = [
    "-fno-tree-loop-distribute-patterns",
    ...SMALLER_CODE,
    `-DLIFTER_VERIFIER=${Number(verifier)}`,
    `-DLIFTER_STEERING=${Number(steering)}`,
    `-DLIFTER_MODEL_CHECKS=${Number(checks)}`,
    `-DLIFTER_STAGES=${stages}`,
    `-DLIFTER_LINK=${Number(link)}`,
  ];
  return {
    files: { ...Object.fromEntries(own), ...Object.fromEntries(coreSources({ link: true })) },
    commands: [
      ["gcc", ...compile, ...options, "-T", "blob.ld", "blob.c", "-lgcc", "-o", "blob.elf"],
      ["objcopy", "-O", "binary", "-j", ".text", "blob.elf", "blob.bin"],
    ],
    product: "blob.bin",
  };
}

export function packedBlobRecipes(): Recipe[] {
  return PACKED.map(recipeOf);
}

/** Just that blob, or with no compiler the smallest packed one that does all that it would. */
export function blobFor(wanted: Blob): Promise<Uint8Array> {
  const serves = ({ chip, stages, link, verifier, steering, checks }: Blob): boolean =>
    (checks || (!wanted.checks && verifier === wanted.verifier)) &&
    (chip === wanted.chip || chip === "cortex-m0") &&
    (wanted.stages & ~stages) === 0 &&
    (link || !wanted.link) &&
    (steering || !wanted.steering) &&
    (verifier || !wanted.verifier);
  return obtain("espruino", recipeOf(wanted), () => PACKED.filter(serves).map(recipeOf));
}
