// Tells the formats of command files apart, by what they hold before what they are called.
import { LIMITS } from "../limits.js";
import { tooLong } from "../read-text.js";
import { type CommandSource, quote, type Reporter, splitLines } from "../source.js";
import { automationsIn, parseAutomations } from "./automations-file.js";
import { refuseForeignFormat } from "./foreign-formats.js";
import { addHouse } from "./house-file.js";
import { looksLikeRhasspy, parseRhasspyFile } from "./rhasspy-file.js";
import { parseRhinoContext } from "./rhino-file.js";
import { parseTableFile } from "./table-file.js";
import { parseTextFile } from "./text-file.js";
import { parseYamlFile } from "./yaml-file.js";
import { fieldOf, type Item, parseYamlTree } from "./yaml-tree.js";

/** A file with one of these and no intents serves the other files. */
const SHARED_KEYS: string[] =
  "lists expansion_rules skip_words pronunciations rivals responses settings entities areas floors fixtures".split(" ");
const YAML_SIGNS: RegExp[] = [
  /^[{ ]*["']?intents["']? *:/m,
  /^[- ]*["']?(intents?|data|expansion_rules|skip_words|expressions|entities|areas|floors|triggers?)["']? *: *($|[[{#])/im,
  /^ *(- +sentences *:|sentences: *($|\[)|language: *["']?\w\w([-_]\w+)?["']? *$|(- +)?(trigger|platform): *conversation)/m,
  // A key below a key, and JSON.
  /^( *)[\w-]+: *\n+\1 *[- ] *[\w-]+:( |$)/m,
  /^\s*(\{\s*"[^"\n]*" *:|\[\s*["{][^]*["}]\s*\]\s*$)/,
];

/** If a Markdown page has fenced code, only that is kept, on its own lines. */
function withoutFences(lines: string[], report: Reporter): { lines: string[]; isYaml: boolean } {
  const fences = lines.filter((line) => /^ *(```|~~~\w)/.test(line));
  if (fences.length === 0) return { lines, isYaml: false };
  let indent: number | undefined;
  let prose: number | undefined;
  const kept = lines.map((line, index) => {
    const [, spaces] = /^( *)(```|~~~)[\w ]*$/.exec(line) ?? [];
    if (spaces !== undefined) indent = indent === undefined ? spaces.length : undefined;
    else if (indent !== undefined) return line.slice(Math.min(indent, line.search(/[^ ]|$/)));
    else if (/^ *[^#\s]/.test(line)) prose ??= report.place(index + 1);
    return "";
  });
  if (prose) report.warn(prose, "the text outside the ``` fences is left out", "Move any commands inside them.");
  return { lines: kept, isYaml: fences.some((line) => /(ya?ml|json) *$/i.test(line)) };
}

function looksLikeYaml(lines: string[], text: string): boolean {
  const entries = lines.filter((line) => /^ *[^#\s]/.test(line) && line !== "---");
  const isFlatMap = entries.length > 1 && entries.every((line) => /^[A-Za-z_][\w-]*: +\S/.test(line));
  return isFlatMap || YAML_SIGNS.some((sign) => sign.test(text));
}

function refuseWithoutIntents(tree: Item, report: Reporter): void {
  const keys = tree.value instanceof Map ? [...tree.value.keys()] : [];
  if (tree.value === null || keys.includes("intents")) return;
  const mistyped = keys.find((key) => /^(in?t\w{0,3}n\w{0,3}|commands?)$/i.test(key));
  const inner = keys.find((key) => ["data", "sentences"].includes(key) || fieldOf(fieldOf(tree, key), "data"));
  if (!mistyped && !inner && keys.some((key) => SHARED_KEYS.includes(key))) return;
  const cure = mistyped
    ? `Write "intents:" in place of ${quote(`${mistyped}:`)}.`
    : inner === "data"
      ? 'Put it below "intents:" and the name of an intent. If it is from OHF-Voice/intents, give the whole checkout.'
      : 'Put the commands below "intents:", or list one on each line of a .txt file, with no keys.';
  throw report.error(
    fieldOf(tree, mistyped ?? inner ?? "")?.line ?? tree.line,
    'the key "intents" is missing from this YAML',
    cure,
  );
}

function parseYaml(text: string, report: Reporter): CommandSource {
  const tree = parseYamlTree(text, report);
  const [context, automations] = [fieldOf(tree, "context"), automationsIn(tree)];
  if (context && fieldOf(context, "expressions")) return parseRhinoContext(context, report);
  if (automations.length > 0) return parseAutomations(automations, report);
  // Home Assistant starts automations.yaml so.
  if (Array.isArray(tree.value) && tree.value.length === 0) return parseAutomations([], report);
  refuseWithoutIntents(tree, report);
  return { ...addHouse(parseYamlFile(tree, report), tree, report), pronounces: "key" };
}

/** @param folder where the file is, if it is one */
export function parseAnyFormat(written: string, report: Reporter, folder?: string): CommandSource {
  if (Buffer.byteLength(written) > LIMITS.fileBytes) throw tooLong(report.name, LIMITS.fileBytes);
  const { lines, isYaml } = withoutFences(splitLines(written.replace(/^\ufeff/, "").replaceAll("\u00a0", " ")), report);
  const text = lines.join("\n");
  if (!YAML_SIGNS[0].test(text) || text.includes('"interactionModel"')) refuseForeignFormat(text, report);
  if (isYaml || /\.(ya?ml|json)$/i.test(report.name) || looksLikeYaml(lines, text)) return parseYaml(text, report);
  if (/\.ini$/i.test(report.name) || looksLikeRhasspy(text, report)) return parseRhasspyFile(text, report, folder);
  return parseTableFile(text, report) ?? parseTextFile(text, report);
}
