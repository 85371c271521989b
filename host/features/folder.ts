import { join } from "node:path";
import { nameOf } from "../audio/byte-reader.js";
import { LifterError } from "../../device/errors.js";
import { checkOutputs } from "../files/atomic.js";
import type { BatchOptions } from "../files/batch.js";
import { copyNames } from "../files/copy-names.js";
import type { DatasetEntry } from "../files/dataset.js";
import { Extractor, type FeatureOptions } from "./extract.js";
import type { FeatureFormat } from "./settings.js";
import { writeFeatures } from "./write.js";

/** Writes a feature file for each entry into a folder. */
export async function writeFeatureFolder(
  entries: DatasetEntry[],
  folder: string,
  options: FeatureOptions & BatchOptions & { format?: FeatureFormat; keepState?: boolean },
): Promise<void> {
  const { format = "csv", onError, onProgress } = options;
  const paths = entries.map(({ path }) => path);
  const outputs = copyNames(paths, format).map((name) => join(folder, name));
  await checkOutputs(outputs, paths);
  const extractor = new Extractor(options);
  for (const [index, path] of paths.entries()) {
    onProgress?.(index, paths.length);
    try {
      await writeFeatures(outputs[index], await extractor.extract(path), format);
    } catch (error) {
      // Only a fault of this recording leaves hope for the next.
      if (!(error instanceof LifterError) || error.subject !== nameOf(path) || !onError) throw error;
      onError(error);
    }
  }
}
