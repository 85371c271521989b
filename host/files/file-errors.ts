import { LifterError } from "../../device/errors.js";

const EXPLANATIONS: Record<string, [problem: string, cure: string] | undefined> = {
  ENOENT: ["no such file or folder", "Check the path."],
  ENOTDIR: ["part of the path is a file, not a folder", "Check the path."],
  EISDIR: ["this is a folder", "Name a file."],
  EEXIST: ["a file is in the way of this folder", "Choose another name."],
  EACCES: ["permission denied", "Change its permissions or choose another place."],
  EPERM: ["permission denied", "Change its permissions or choose another place."],
  EROFS: ["the file system is read-only", "Choose another place."],
  ENOSPC: ["the disk is full", "Free some space and try again."],
  EDQUOT: ["the disk quota is used up", "Free some space and try again."],
  EFBIG: ["the file is too large for this file system", "Choose another place."],
  ELOOP: ["its symbolic links form a loop", "Mend the links."],
  ENAMETOOLONG: ["the name is too long", "Check the path."],
  EMFILE: ["too many files are open", "Raise the limit with `ulimit -n`."],
  EIO: ["the disk reported an input/output error", "Check the disk."],
};

/** Turns a file-system error into a LifterError that names `path`, or else its own. Other errors come back as is. */
export function explainFileError(error: unknown, path?: string): unknown {
  if (!(error instanceof Error)) return error;
  const { code = "", path: ownPath, syscall } = error as NodeJS.ErrnoException;
  const explanation = EXPLANATIONS[code];
  return explanation ? new LifterError(path ?? ownPath ?? syscall ?? "file", ...explanation) : error;
}

/** Runs a file-system action, and blames `path` for what goes wrong. */
export async function onFile<T>(path: string, action: () => Promise<T>): Promise<T> {
  try {
    return await action();
  } catch (error) {
    throw explainFileError(error, path);
  }
}
