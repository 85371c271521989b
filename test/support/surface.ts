// What outside programs can name, in a checkout or an unpacked release. Each part is a sorted list of strings.
import { readFileSync } from "node:fs";
import { join } from "node:path";

const withoutComments = (source) => source.replace(/\/\/.*|\/\*[^]*?\*\//g, "");

/** Values and types alike. */
const exportsIn = (source) =>
  [...source.matchAll(/^export (?:type )?\{([^}]*)\}/gm)].flatMap(([, names]) => names.match(/\w+(?=\s*(,|$))/g));

/** Whole prototypes and structs, and each enum's members with their values, since an enum may grow. */
function declarationsIn(header) {
  const code = withoutComments(header).replace(/^#.*/gm, "").replace(/\s+/g, " ");
  const members = [...code.matchAll(/enum \{(.*?)\}/g)].flatMap(([, list]) =>
    list.split(",").map((member, at) => (member.includes("=") ? member.trim() : `${member.trim()} = ${at}`)),
  );
  const prototypes = code.match(/(const )?\w+ \*?lifter_\w+\(.*?\)/g);
  return [...members, ...prototypes, ...code.match(/typedef struct \{.*?\} \w+/g)];
}

const formsOf = ({ long, short, argChoices = [] }) => [long, short, ...argChoices.map((choice) => `${long}=${choice}`)];

/** @param commands those of commander */
export function surfaceOf(root, commands) {
  const read = (path) => readFileSync(join(root, path), "utf8");
  const messages = [...read("shared/link/messages.ts").matchAll(/(MESSAGE_\w+): Int = (\d+)/g)];
  const parts = {
    "lifter-dsp": exportsIn(read("host/index.ts")),
    "lifter-dsp/core": exportsIn(read("host/core.ts")),
    "lifter.h": declarationsIn(read("device/c/lifter.h")),
    "the link": messages.map(([, name, type]) => `${name} = ${type}`),
  };
  for (const command of commands) parts[`lifter ${command.name()}`] = command.options.flatMap(formsOf).filter(Boolean);
  return Object.fromEntries(Object.entries(parts).map(([part, names]) => [part, names.sort()]));
}
