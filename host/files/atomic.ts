import { randomUUID } from "node:crypto";
import { rmSync, type Stats } from "node:fs";
import { access, constants, mkdir, open, realpath, rename, stat, type FileHandle } from "node:fs/promises";
import { dirname, join } from "node:path";
import { onExit } from "signal-exit";
import { LifterError } from "../../device/errors.js";
import { onFile } from "./file-errors.js";

const statIfThere = (path: string): Promise<Stats | undefined> => stat(path).catch(() => undefined);

/**
 * Lets `fill` write a file that takes the place of `path` only once it is whole. Missing folders are made. A pipe or a
 * device such as /dev/null is written directly, since renaming over it would replace it.
 */
export async function fillFileAtomic(
  path: string,
  fill: (file: FileHandle, seekable: boolean) => Promise<void>,
): Promise<void> {
  await onFile(path, async () => {
    const existing = await statIfThere(path);
    if (existing && !existing.isFile()) {
      const device = await open(path, "w");
      return fill(device, false).finally(() => device.close());
    }
    if (existing) await access(path, constants.W_OK);
    const target = existing ? await realpath(path) : path;
    await mkdir(dirname(target), { recursive: true });
    const draft = join(dirname(target), `.lifter-${randomUUID()}`);
    const discard = (): void => rmSync(draft, { force: true });
    const forget = onExit(discard);
    try {
      const file = await open(draft, "wx", existing?.mode);
      await fill(file, true)
        .then(() => (existing ? file.sync() : undefined))
        .finally(() => file.close());
      await rename(draft, target);
    } catch (error) {
      discard();
      throw error;
    } finally {
      forget();
    }
  });
}

/** Writes the whole file or leaves the old one as it was. Missing folders are made. */
export async function writeFileAtomic(path: string, data: string | Uint8Array): Promise<void> {
  await fillFileAtomic(path, (file) => file.writeFile(data));
}

/** Fails now, not after a long job, if an output cannot be written or is one of the job's own inputs. */
export async function checkOutputs(
  outputs: (string | undefined)[],
  inputs: (string | undefined)[] = [],
): Promise<void> {
  let sources: (Stats | undefined)[] | undefined;
  for (const path of outputs) {
    if (path === undefined) continue;
    if (path === "") throw new LifterError("output", "its name is empty", "Name a file.");
    const existing = await statIfThere(path);
    if (existing?.isDirectory()) throw new LifterError(path, "this is a folder", "Name a file.");
    let nearest = path;
    while (nearest !== dirname(nearest) && !(await statIfThere(nearest))) nearest = dirname(nearest);
    await onFile(path, () => access(existing ? path : `${nearest}/.`, constants.W_OK));
    if (!existing?.isFile()) continue;
    sources ??= await Promise.all(inputs.filter((input) => input !== undefined).map(statIfThere));
    if (sources.some((source) => source?.dev === existing.dev && source.ino === existing.ino)) {
      throw new LifterError(path, "writing here would overwrite an input", "Choose another output.");
    }
  }
}
