import { mkdir, stat, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import writeAtomically from "write-file-atomic";
import { onFile } from "./file-errors.js";

/** Writes the whole file or leaves the old one as it was. Missing folders are made. */
export async function writeFileAtomic(path: string, data: string | Uint8Array): Promise<void> {
  await onFile(path, async () => {
    const existing = await stat(path).catch(() => undefined);
    // Renaming over a pipe or a device such as /dev/null would replace it.
    if (existing && !existing.isFile()) return writeFile(path, data);
    await mkdir(dirname(path), { recursive: true });
    await writeAtomically(
      path,
      typeof data === "string" ? data : Buffer.from(data.buffer, data.byteOffset, data.length),
    );
  });
}
