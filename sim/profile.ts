// Turns sampled addresses into shares of the time, by the TypeScript file and function that they came from.
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { runArmTool } from "../device/cortex-m/toolchain.js";
import { inScratchFolder } from "./bare-metal.js";
import type { Counts } from "./instruction-count.js";

/** Shares that sum to 1, largest first. Arithmetic and primitives count towards what called them. */
export interface Profile {
  /** By file of the core, such as "frontend/fft". */
  stages: [string, number][];
  functions: [string, number][];
}

interface Frame {
  name: string;
  file: string;
  line: number;
}

/** The functions at each address, innermost first: several where one is inlined in another. */
async function framesAt(elf: Uint8Array, addresses: number[]): Promise<Map<number, Frame[]>> {
  const listing = await inScratchFolder(async (folder) => {
    await writeFile(join(folder, "program.elf"), elf);
    await writeFile(join(folder, "addresses"), [0, ...addresses].map((address) => address.toString(16)).join("\n"));
    return runArmTool(["addr2line", "-afis", "-e", "program.elf", "@addresses"], folder);
  });
  const entries = listing.split(/^0x/m).slice(1);
  return new Map(
    entries.map((entry) => {
      const frames = [...entry.matchAll(/^(.+)\r?\n(.+):(\d+)/gm)];
      return [parseInt(entry, 16), frames.map(([, name, file, line]) => ({ name, file, line: Number(line) }))];
    }),
  );
}

function sharesOf(names: string[]): [string, number][] {
  const shares = new Map<string, number>();
  for (const name of names) shares.set(name, (shares.get(name) ?? 0) + 1 / names.length);
  return [...shares].sort(([, a], [, b]) => b - a);
}

/** @param core the text of lifter_core.h, whose headings name the TypeScript files */
export async function profileOf({ elf, samples }: Counts, core: string): Promise<Profile> {
  if (samples.length === 0) return { stages: [], functions: [] };
  let heading = "";
  const stageAt = core.split("\n").map((line) => (heading = /^\/\/ ---- shared\/(\S+)\.ts/.exec(line)?.[1] ?? heading));
  const callSite = (link: number): number => Math.max(0, (link & ~1) - 2);
  const frames = await framesAt(elf, [...new Set(samples.flatMap(([counter, link]) => [counter, callSite(link)]))]);
  const owners = samples.flatMap(([counter, link]) => {
    const here = frames.get(counter)!;
    // An interrupt that fell due between two steps is taken in the timing code.
    if (here.at(-1)?.file === "main.c") return [];
    const owner = [...here, ...frames.get(callSite(link))!].find(
      ({ file, line }) => file === "lifter_core.h" && !stageAt[line - 1].startsWith("arithmetic/"),
    );
    return [
      {
        stage: owner ? stageAt[owner.line - 1] : "other",
        name: (owner ?? here.at(-1))?.name.replace(/^lifter_/, "") ?? "other",
      },
    ];
  });
  return { stages: sharesOf(owners.map(({ stage }) => stage)), functions: sharesOf(owners.map(({ name }) => name)) };
}
