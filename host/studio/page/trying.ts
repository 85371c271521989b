// Answers from typed text whether the model would understand a sentence, and as what.
import type { Model } from "../../model/parse.js";
import { exampleSentences } from "../../typed/sentences/examples.js";
import { understander } from "../../typed/sentences/understand.js";
import { byId, make } from "./dom.js";
import { meaningNodes } from "./results.js";

const EXAMPLES: number = 20;

export function offerTrying(model: Model): void {
  const [input, answer, understand] = [byId<HTMLInputElement>("sentence"), byId("understood"), understander(model)];
  const examples = model.kind === "typed" ? exampleSentences(model, EXAMPLES).map(({ text }) => text) : model.words;
  byId("examples").replaceChildren(...examples.slice(0, EXAMPLES).map((value) => make("option", { value })));
  input.placeholder = `Or type a sentence, such as “${examples[0]}”`;
  input.disabled = false;

  function show(): void {
    const result = input.value.trim() === "" ? undefined : understand(input.value);
    if (!result) answer.replaceChildren();
    else if (!result.understood) answer.replaceChildren(make("b", {}, "No: "), `${result.why}.`);
    else {
      const meaning = result.intent === undefined ? [result.wakes ? "it wakes it" : result.text] : meaningNodes(result);
      answer.replaceChildren(make("b", {}, "Yes: "), ...meaning);
    }
  }

  input.oninput = show;
  show();
}
