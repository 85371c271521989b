// The tables of strangers.ts and pocketsphinx.ts, and the README's table, which repeats some of their cells.
import { mean } from "../../support/equations.js";
import { figure, table, tablesIn } from "./markdown.js";

export const WAKE_WORDS = ["alexa", "computer", "snowboy"];
export const ARABIC_SPEAKERS = [5, 6, 7, 8, 9, 10];
/** Each one's other sound, and its level in dB beside the commands'. */
export const FAR_SCENES = {
  near: undefined,
  far: undefined,
  "clatter, -10 dB": ["sounds.wav", -10],
  "music, -10 dB": ["music.wav", -10],
  "radio, -15 dB": ["talk.wav", -15],
  "radio, -5 dB": ["talk.wav", -5],
};
export const FAR_TASKS = {
  orders: "Coffee orders",
  "orders-small": "Coffee orders, small network",
  words: "Ten words",
  wake: "Wake words",
  compile: "Arabic, by `compile --takes`",
  train: "Arabic, by `train`",
};
const NETWORKS = { full: "Lifter", small: "Lifter, small network" };
/** Means over the kitchen's seven SNRs, from src/plot.py in Picovoice's speech-to-intent-benchmark. */
const PUBLISHED_ORDERS = { "Picovoice Rhino": 98.1, "Microsoft LUIS": 90.6, "IBM Watson": 89.1, "Amazon Lex": 85.4 };

const byNetwork = (of, experiment, cells) =>
  Object.entries(NETWORKS).map(([network, label]) => [label, ...cells(of(`${experiment} ${network}`))]);

export function strangerTables(of) {
  const wordCells = (errors) => [
    ...["clean", "noise", "narrow", "digits", "others"].map((set) => figure(errors[set])),
    errors.worstWord ? `${figure(errors.worst)} (${errors.worstWord})` : "",
  ];
  const orderCells = (figures) =>
    ["understood", "exact", "listening"].flatMap((kind) =>
      ["orders", "orders-kitchen"].map((set) => figure(figures[set]?.[kind])),
    );
  const roomRow = (label, figures) => [
    label,
    ...["missed", "accepted", "talk", "sounds", "music"].map((kind) => figure(figures[kind])),
  ];
  const wakes = WAKE_WORDS.map((word) => of(`wakeWord ${word}`));
  const meanWake = Object.fromEntries(Object.keys(wakes[0]).map((kind) => [kind, mean(wakes.map((one) => one[kind]))]));
  return {
    words: table(
      ["Word error, %", "Ten words", "In noise", "At 8 kHz", "Digits", "25 other words", "Worst of the ten"],
      [...byNetwork(of, "typedWords", wordCells), ["PocketSphinx", ...wordCells(of("sphinxWords"))]],
    ),
    orders: table(
      [
        "Orders understood, %",
        "Clean",
        "Kitchen",
        "Exact, clean",
        "Exact, kitchen",
        "Listening, clean",
        "Listening, kitchen",
      ],
      [
        ...byNetwork(of, "typedOrders", orderCells),
        ["PocketSphinx", ...orderCells(of("sphinxOrders"))],
        ...Object.entries(PUBLISHED_ORDERS).map(([name, understood]) => [
          `${name}, published`,
          ...orderCells({ "orders-kitchen": { understood } }),
        ]),
      ],
    ),
    takes: table(
      ["Five takes of ten Arabic words", "Word error, %"],
      [
        ["`compile --takes`", figure(of("arabic compile").error)],
        ["`train`", figure(of("arabic train").error)],
      ],
    ),
    far: table(
      ["Missed or wrong (wrong), %", ...Object.keys(FAR_SCENES).map((name) => name[0].toUpperCase() + name.slice(1))],
      Object.entries(FAR_TASKS).map(([task, label]) => [
        label,
        ...Object.values(of(`far ${task}`)).map(({ failed, wrong }) => `${figure(failed)} (${figure(wrong)})`),
      ]),
    ),
    misses: table(
      ["%", "Near misses obeyed", "Commands lost", "Numbers wrong", "Numbers lost"],
      Object.entries({ with: "By default", without: "`--no-rivals`" }).map(([rivals, label]) => [
        label,
        ...["obeyed", "lost", "numbersWrong", "numbersLost"].map((kind) => figure(of(`nearMisses ${rivals}`)[kind])),
      ]),
    ),
    rooms: table(
      [
        "Model",
        "Wrong or missed, %",
        "Other words accepted, %",
        "False reports an hour in talk",
        "In household sounds",
        "In music",
      ],
      [
        roomRow("Ten words, typed", of("typedListening full")),
        roomRow("Ten words, typed, small network", of("typedListening small")),
        roomRow("Digits, typed", of("digitsListening typed")),
        ...WAKE_WORDS.map((word, at) => roomRow(`The wake word "${word}"`, wakes[at])),
        roomRow("The wake words' mean", meanWake),
        roomRow("Arabic, by `compile --takes`", of("arabic compile")),
        roomRow("Arabic, by `train`", of("arabic train")),
        roomRow("The bundled digits", of("digitsListening bundled")),
      ],
    ),
  };
}

/** @param results the text of docs/results.md */
export function headlineTable(results) {
  const tables = tablesIn(results);
  const cell = (name, row, column) => tables[name].find(([label]) => label === row)[tables[name][0].indexOf(column)];
  const both = (name, row, first, second) => `${cell(name, row, first)} % / ${cell(name, row, second)} %`;
  const listening = (row) =>
    `${cell("rooms", row, "Wrong or missed, %")} %, at ${cell("rooms", row, "False reports an hour in talk")} an hour`;
  const words = (row) => both("words", row, "Ten words", "In noise");
  const orders = (row) => both("orders", row, "Clean", "Kitchen");
  const fromAfar = (label, scene) => [
    label,
    ...["Lifter", "", "Picovoice Rhino 1.6"].map(
      (row) => row && cell("rhino", row, scene).replace(/(.*) \((.*)\)/, "$1 % / $2 %"),
    ),
  ];
  return table(
    ["Task", "Lifter", "PocketSphinx, 6 MB", "Picovoice Rhino"],
    [
      [
        "Coffee orders understood, clean / in a kitchen",
        orders("Lifter"),
        orders("PocketSphinx"),
        `- / ${cell("orders", "Picovoice Rhino, published", "Kitchen")} %`,
      ],
      fromAfar("Listening for them from 2 to 4 m: failed / obeyed wrongly", "Far"),
      fromAfar("The same, with a radio talking 15 dB below", "Radio, -15 dB"),
      ["Errors on ten short words, clean / at 20 to 0 dB", words("Lifter"), words("PocketSphinx"), ""],
      ["Listening for those words: missed, and false reports in talk", listening("Ten words, typed"), "", ""],
      ["Listening for a wake word", listening("The wake words' mean"), "", ""],
      [
        "Listening for Arabic words from five takes, near: missed or wrong",
        `${cell("far", FAR_TASKS.compile, "Near").split(" ")[0]} %`,
        "",
        "",
      ],
    ],
  );
}
