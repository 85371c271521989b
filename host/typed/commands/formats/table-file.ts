// Commands in a spreadsheet's CSV or TSV, in a Markdown table, or numbered as ESP-SR's are.
import { parse } from "csv-parse/sync";
import { type CommandSource, listed, quote, type Reporter, splitLines, tidy } from "../source.js";
import { CommandList } from "./command-list.js";

interface Row {
  cells: string[];
  line: number;
}

interface Table {
  rows: Row[];
  /** Columns by number. The intent's is -1 if there is none. */
  sentence: number;
  intent: number;
  header?: Row;
  /** What stands above the header. */
  title: Row[];
  /** Whether the intent's column holds ESP-SR's numbers. */
  isNumbered?: boolean;
}

// Each list is in order of preference, and spelt without case, spaces, punctuation or a plural.
const SENTENCE_TITLES: string[] =
  "sentence phrase utterance voicecommand spokencommand commandtext commandgrapheme template say whattosay spoken command text example keyword".split(
    " ",
  );
const INTENT_TITLES: string[] =
  "intent intentname action label function event commandid command meaning name code".split(" ");
const DELIMITERS: string[] = ["\t", ",", ";", "|"];
const MOST_TITLE_ROWS: number = 20;
/** LIGHT_ON, LightOn, lightOn or light.on: nothing that is said is written so. */
const IDENTIFIER = /^(?:[A-Za-z]\w*[_.]\w+|[A-Za-z][a-z\d]+[A-Z]\w*|[A-Z][A-Z\d]+)$/;
const NAME_THE_COLUMNS: string = 'Add a first row that names them "command" and "intent".';

const filled = ({ cells }: Row): number => cells.filter(Boolean).length;

function rowsOf(lines: string[], delimiter: string, report: Reporter): Row[] {
  const isMarkdown = delimiter === "|";
  const text = lines
    .map((line) => (isMarkdown ? line.trim().replace(/^\|/, "").replaceAll("\\|", "\0") : line))
    .join("\n");
  const options = {
    delimiter,
    record_delimiter: "\n",
    relax_column_count: true,
    relax_quotes: true,
    ltrim: delimiter !== "\t",
  };
  let records: string[][];
  try {
    records = parse(text, { ...options, quote: !isMarkdown });
  } catch {
    records = parse(text, { ...options, quote: false });
  }
  let line = report.place(1);
  return records
    .map((record) => {
      const cells = record.map((cell) =>
        cell
          .replaceAll("\0", "|")
          .trim()
          .replace(/^(`|\*\*)(.*)\1$/, "$2"),
      );
      const row = { cells, line };
      line += record.join("").split("\n").length;
      return row;
    })
    .filter(({ cells }) => cells.some((cell) => /[^-: ]/.test(cell)) && !/^(#(?!$|\d)|\/\/|sep=)/.test(cells[0]));
}

function withHeader(rows: Row[], isDeclared: boolean): Table | undefined {
  const tables = rows.slice(0, MOST_TITLE_ROWS).flatMap((header, at): Table[] => {
    const titles = header.cells.map((cell) =>
      cell
        .toLowerCase()
        .replace(/[^a-z]/g, "")
        .replace(/s$/, ""),
    );
    const columnOf = (names: string[], taken: number): number =>
      names.map((name) => titles.indexOf(name)).find((column) => column >= 0 && column !== taken) ?? -1;
    const sentence = columnOf(SENTENCE_TITLES, -1);
    const table = {
      header,
      title: rows.slice(0, at),
      rows: rows.slice(at + 1),
      sentence,
      intent: columnOf(INTENT_TITLES, sentence),
    };
    const isRegular =
      filled(header) > 1 && table.rows.length > 0 && table.rows.every(({ cells }) => cells.length === titles.length);
    return sentence >= 0 && (table.intent >= 0 || isRegular || (isDeclared && (filled(header) > 1 || at === 0)))
      ? [table]
      : [];
  });
  return tables.find(({ intent }) => intent >= 0) ?? tables.find(({ header }) => filled(header!) > 1) ?? tables[0];
}

function withoutHeader(all: Row[], delimiter: string, isPlainly: boolean, report: Reporter): Table | undefined {
  const start = all.findIndex((row) => filled(row) > 1);
  const [title, rows] = [all.slice(0, start), all.slice(start)];
  if (start < 0 || title.length > (isPlainly ? 2 : 0) || rows.some((row) => filled(row) < 2)) return undefined;
  const every = (column: number, pattern: RegExp): boolean => rows.every(({ cells }) => pattern.test(cells[column]));
  // "1,500 grams" is a number, and a number before a tab is a word processor's.
  if (every(0, /^\d+$/) && every(1, /^\D/) && (delimiter !== "\t" || every(1, /^[^a-z]+$/))) {
    return { rows, title, sentence: 1, intent: 0, isNumbered: true };
  }
  if (every(0, /^(\W{1,3}|[oØüv]|\(?\w{1,5}[.)]|[\d.]+|\[.?\])?$/)) return undefined;
  const intent = [1, 0].find((column) => every(column, IDENTIFIER) && !every(1 - column, IDENTIFIER));
  const isOnlyName = (column: number): boolean => every(column, /^[\w.-]+$/) && !every(1 - column, /^\S+$/);
  const column = intent ?? (isPlainly ? [1, 0].find(isOnlyName) : undefined);
  if (column !== undefined) return { rows, title, sentence: 1 - column, intent: column };
  if (!isPlainly) return undefined;
  throw report.error(
    rows[0].line,
    "this is a table, but it is not clear which column holds the commands",
    NAME_THE_COLUMNS,
  );
}

function findTable(text: string, report: Reporter): Table | undefined {
  const lines = splitLines(text.replace(/^\ufeff/, ""));
  const isDeclared = /\.[ct]sv$/i.test(report.name);
  const candidates = DELIMITERS.filter(
    (delimiter) => text.includes(delimiter) || (isDeclared && delimiter === ","),
  ).map((delimiter) => ({ delimiter, rows: rowsOf(lines, delimiter, report) }));
  const headed = candidates.flatMap(({ rows }) => withHeader(rows, isDeclared) ?? []);
  if (headed.length > 0)
    return headed.reduce((best, table) => (filled(table.header!) > filled(best.header!) ? table : best));
  for (const { delimiter, rows } of candidates) {
    // A comma of prose has a space after it, and one of a number or a range has a digit.
    const isTight = delimiter === "\t" || (delimiter === "," && rows.length > 1 && !/, |\d,\d/.test(text));
    const isInBrackets = rows.some(({ cells }) => /[([{][^)\]}]*$/.test(cells[0]));
    const table = !isInBrackets && withoutHeader(rows, delimiter, (isDeclared && delimiter !== "|") || isTight, report);
    if (table) return table;
  }
  return undefined;
}

function warnOfTheRest({ rows, sentence, intent, header, title, isNumbered }: Table, report: Reporter): void {
  for (const { cells, line } of title) {
    report.warn(
      line,
      `${quote(tidy(cells.join(" ")))} is above the table, and is left out`,
      'Start it with "#" if it is a title.',
    );
  }
  const unused = (header ?? rows[0]).cells.flatMap((name, at) => {
    const isUsed = at === sentence || at === intent || !rows.some(({ cells }) => /\D/.test(cells[at] ?? ""));
    return isUsed ? [] : [header && name ? quote(name) : `${at + 1}`];
  });
  if (unused.length === 0 || isNumbered) return;
  const problem =
    unused.length > 1 ? `the columns ${listed(unused)} are ignored` : `the column ${unused[0]} is ignored`;
  report.warn(header?.line ?? 0, problem, 'Only "command" and "intent" are read.');
}

/** Returns nothing if the text is no table. */
export function parseTableFile(text: string, report: Reporter): CommandSource | undefined {
  const table = findTable(text, report);
  if (!table) return undefined;
  warnOfTheRest(table, report);
  const list = new CommandList(report);
  const { header } = table;
  const isNumbered =
    table.isNumbered || (table.intent >= 0 && table.rows.every(({ cells }) => /^\d+$/.test(cells[table.intent])));
  const firstOfNumber = new Map<string, string>();
  for (const row of table.rows) {
    const { cells, line } = row;
    if (header && cells.join() === header.cells.join()) continue;
    if (header && cells.slice(header.cells.length).some(Boolean)) {
      throw report.error(
        line,
        "this row has more cells than the header",
        "Put double quotes round a cell that holds the separator.",
      );
    }
    const sentences = (cells[table.sentence] ?? "").split("\n").map(tidy).filter(Boolean);
    let name = tidy(cells[table.intent] ?? "");
    if (sentences.length === 0)
      report.warn(line, "this row has no command, and is left out", "Fill it in, or remove it.");
    else if (table.intent >= 0 && !name) {
      report.warn(line, `${quote(sentences[0])} has no intent, so it names its own`, "Fill in the cell.");
    } else if (isNumbered) name = firstOfNumber.get(name) ?? firstOfNumber.set(name, sentences[0]).get(name)!;
    for (const sentence of sentences) list.add(sentence, line, name || sentence);
  }
  return list.source;
}
