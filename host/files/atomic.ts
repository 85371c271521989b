import { randomUUID } from "node:crypto";
import { renameSync, rmSync, type Stats } from "node:fs";
import { access, constants, mkdir, open, realpath, stat, type FileHandle } from "node:fs/promises";
import { dirname, join } from "node:path";
import { onExit } from "signal-exit";
import { LifterError } from "../../device/errors.js";
import { explainFileError, onFile } from "./file-errors.js";

const statIfThere = (path: string): Promise<Stats | undefined> => stat(path).catch(() => undefined);

type Filler = (file: FileHandle, seekable: boolean) => Promise<void>;

/** Fills a draft beside `path`, whose name it first adds to `drafts`. Returns what puts the draft in its place. */
async function fillDraft(path: string, fill: Filler, drafts: string[]): Promise<(() => void) | undefined> {
  const existing = await statIfThere(path);
  if (existing && !existing.isFile()) {
    const device = await open(path, "w");
    await fill(device, false).finally(() => device.close());
    return undefined;
  }
  if (existing) await access(path, constants.W_OK);
  const target = existing ? await realpath(path) : path;
  await mkdir(dirname(target), { recursive: true });
  const draft = join(dirname(target), `.lifter-${randomUUID()}`);
  drafts.push(draft);
  const file = await open(draft, "wx", existing?.mode);
  await fill(file, true)
    .then(() => (existing ? file.sync() : undefined))
    .finally(() => file.close());
  return () => {
    try {
      renameSync(draft, target);
    } catch (error) {
      throw explainFileError(error, path);
    }
  };
}

async function fillFilesAtomic(files: [path: string, fill: Filler][]): Promise<void> {
  const drafts: string[] = [];
  const discard = (): void => drafts.forEach((draft) => rmSync(draft, { force: true }));
  const forget = onExit(discard);
  try {
    const commits: ((() => void) | undefined)[] = [];
    for (const [path, fill] of files) commits.push(await onFile(path, () => fillDraft(path, fill, drafts)));
    // Synchronously, so that no handler of a signal comes between two of them.
    for (const commit of commits) commit?.();
  } catch (error) {
    discard();
    throw error;
  } finally {
    forget();
  }
}

/**
 * Lets `fill` write a file that takes the place of `path` only once it is whole. Missing folders are made. A pipe or a
 * device such as /dev/null is written directly, since renaming over it would replace it.
 */
export async function fillFileAtomic(path: string, fill: Filler): Promise<void> {
  await fillFilesAtomic([[path, fill]]);
}

/** For files that belong together: none takes its place until all are whole. */
export async function writeFilesAtomic(files: { path: string; content: string | Uint8Array }[]): Promise<void> {
  await fillFilesAtomic(files.map(({ path, content }) => [path, (file) => file.writeFile(content)]));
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
