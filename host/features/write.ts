import { CEPSTRA } from "../../shared/frontend/layout.js";
import { fillFileAtomic } from "../files/atomic.js";
import type { FeatureStream } from "./extract.js";
import { ENCODERS } from "./formats.js";
import { formatOfName, type FeatureFormat } from "./settings.js";

/** A feature file's bytes, front to back. A header that counts the frames holds them all back until the last. */
export async function* encodeFeatures(stream: FeatureStream, format: FeatureFormat): AsyncGenerator<Uint8Array> {
  const { header, headerCountsFrames, rows } = ENCODERS[format];
  const held: Uint8Array[] = [];
  let frames = 0;
  if (!headerCountsFrames) yield header(0, stream.framePeriod);
  for await (const values of stream) {
    frames += values.length / CEPSTRA;
    if (headerCountsFrames) held.push(rows(values));
    else yield rows(values);
  }
  if (headerCountsFrames) yield* [header(frames, stream.framePeriod), ...held];
}

/** Writes a feature file in constant memory, whole or not at all. The format defaults to the name's, or else CSV. */
export async function writeFeatures(
  path: string,
  stream: FeatureStream,
  format: FeatureFormat = formatOfName(path),
): Promise<void> {
  await fillFileAtomic(path, async (file, seekable) => {
    if (!seekable) {
      for await (const bytes of encodeFeatures(stream, format)) await file.writeFile(bytes);
      return;
    }
    const { header, rows } = ENCODERS[format];
    let frames = 0;
    await file.writeFile(header(0, stream.framePeriod));
    for await (const values of stream) {
      frames += values.length / CEPSTRA;
      await file.writeFile(rows(values));
    }
    await file.write(header(frames, stream.framePeriod), 0, undefined, 0);
  });
}
