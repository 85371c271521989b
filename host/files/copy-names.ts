import { join, parse, relative, resolve, sep } from "node:path";

/** Each file's path below the folder that they all share, with a new extension, numbered where two collide. */
export function copyNames(files: string[], extension: string): string[] {
  const paths = files.map((file) => parse(resolve(file)));
  let shared = paths[0].dir;
  while (shared !== paths[0].root && paths.some(({ dir }) => !(dir + sep).startsWith(shared + sep))) {
    shared = parse(shared).dir;
  }
  const taken = new Set<string>();
  return paths.map(({ root, dir, name }) => {
    const stem = join(relative(dir.startsWith(shared) ? shared : root, dir), name).replaceAll(sep, "/");
    let copy = `${stem}.${extension}`;
    for (let number = 2; taken.has(copy.toLowerCase()); number++) copy = `${stem}-${number}.${extension}`;
    taken.add(copy.toLowerCase());
    return copy;
  });
}
