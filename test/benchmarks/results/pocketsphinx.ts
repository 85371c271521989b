// PocketSphinx with its stock English model, on the very samples that Lifter hears.
import { join } from "node:path";
import { alignWords, countErrors } from "../../../host/evaluation/scoring.js";
import { readDataset } from "../../../host/files/dataset.js";
import { bigramModel, decodeAudio, wordGrammar } from "../../support/pocketsphinx.js";
import { corpus, percentWrong, setOf, speech, takesOf } from "./bench.js";
import { OPENINGS, ORDER_SLOTS, readOrders, scoreOrders } from "./orders.js";
import { DIGITS, noisyCommands, TEN_WORDS } from "./strangers.js";

export const percentMisheard = (takes, heard) =>
  percentWrong(takes.map(({ words }, at) => countErrors(alignWords(words, heard[at]))));

async function errorOn(takes, search) {
  const recordings = takes.map(({ audio }) => audio);
  return percentMisheard(takes, await decodeAudio(recordings, search));
}

export const an4Bigram = async () =>
  bigramModel((await readDataset(join(corpus, "an4/train.tsv"))).map(({ words }) => words));

/** Its grammar has exactly one word, which favours it: Lifter is allowed any number. */
export async function sphinxWords() {
  const ten = { grammar: wordGrammar(TEN_WORDS) };
  return {
    clean: await errorOn(await takesOf(speech, "test/commands.tsv"), ten),
    noise: await errorOn(await noisyCommands(), ten),
    digits: await errorOn(await takesOf(speech, "test/digits.tsv"), { grammar: wordGrammar(DIGITS) }),
  };
}

export async function sphinxAn4() {
  const bigram = await an4Bigram();
  const errors = {};
  for (const set of ["clean", "noise", "channel"]) errors[set] = await errorOn(await setOf("an4", set), { bigram });
  return errors;
}

function orderGrammar() {
  const rules = Object.entries({ opening: OPENINGS, ...ORDER_SLOTS }).map(
    ([name, values]) => `<${name}> = ${values.join(" | ").toLowerCase()};`,
  );
  const anyOrder = (names) =>
    names.length === 0
      ? ""
      : `[${names.map((name) => `<${name}> ${anyOrder(names.filter((other) => other !== name))}`).join(" | ")}]`;
  const extras = "[with (<milkAmount> [and <sugarAmount>] | <sugarAmount> [and <milkAmount>])]";
  return [
    `public <order> = <opening> (a | an) ${anyOrder(["size", "roast", "numberOfShots"])} <coffeeDrink> ${extras};`,
    ...rules,
  ].join("\n");
}

/** Takes the longest value at each place. */
function slotsIn(words) {
  const values = Object.entries(ORDER_SLOTS).flatMap(([slot, texts]) =>
    texts.map((text) => ({ slot, text, length: text.split(" ").length })),
  );
  values.sort((a, b) => b.length - a.length);
  const slots = {};
  for (let at = 0; at < words.length;) {
    const found = values.find(({ text, length }) => words.slice(at, at + length).join(" ") === text);
    if (found) slots[found.slot] = found.text;
    at += found?.length ?? 1;
  }
  return slots;
}

export async function sphinxOrders() {
  const figures = {};
  for (const set of ["orders", "orders-kitchen"]) {
    const orders = [];
    for await (const order of readOrders(join(speech, "test"), set)) orders.push(order);
    const heard = await decodeAudio(
      orders.map(({ audio }) => audio),
      { grammar: orderGrammar() },
    );
    figures[set] = scoreOrders(orders.map(({ slots }, at) => ({ said: slots, heard: slotsIn(heard[at]) })));
  }
  return figures;
}
