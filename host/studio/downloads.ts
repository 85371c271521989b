// What `lifter export` writes, as one file for a browser to save.
import { zipSync } from "fflate";
import * as v from "valibot";
import { filesFor } from "../export/export.js";
import { picoUf2 } from "../export/pico.js";
import { TARGET_NAMES, traitsOf } from "../export/targets.js";
import type { Model } from "../model/model.js";

export const DOWNLOAD_QUERY = v.object({
  target: v.picklist(TARGET_NAMES.filter((target) => traitsOf(target).download)),
  sensitivity: v.optional(v.pipe(v.string(), v.digits(), v.transform(Number), v.maxValue(100))),
  microphone: v.optional(v.picklist(["adc", "i2s"])),
});

export async function downloadOf(
  model: Model,
  { target, ...query }: v.InferOutput<typeof DOWNLOAD_QUERY>,
  onWarning: (message: string) => void,
): Promise<Uint8Array> {
  const options = { ...query, onWarning };
  if (target === "pico") return picoUf2(model, options, true);
  // The Arduino IDE wants a library inside one folder of its name.
  const top = traitsOf(target).download!.folder;
  const files = Object.entries(await filesFor(model, target, options));
  return zipSync(Object.fromEntries(files.map(([name, content]) => [`${top}/${name}`, Buffer.from(content)])));
}
