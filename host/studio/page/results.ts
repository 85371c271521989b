// The table of what was heard, newest first.
import type { Meaning, RejectionReason, Utterance } from "../../utterances.js";
import { byId, make } from "./dom.js";

const MOST_ROWS: number = 500;
const EVENTS = { wake: "awake", sleep: "asleep again" } as const;
const REASONS: Record<RejectionReason, string> = {
  "no match": "No command matched",
  unsure: "Unsure",
  asleep: "Asleep: say the wake phrase first",
  disabled: "Switched off",
};

export function meaningNodes({ intent, slots = {} }: Meaning): HTMLElement[] {
  return [
    ...(intent === undefined ? [] : [make("bdi", { className: "intent" }, intent)]),
    ...Object.entries(slots).map(([name, value]) => make("bdi", { className: "slot" }, `${name} = ${String(value)}`)),
  ];
}

function reasonNodes({ reason = "no match", guess }: Utterance): (Node | string)[] {
  return [REASONS[reason], ...(guess ? [": it may have been “", make("bdi", {}, guess.text), "”"] : [])];
}

export function textOf({ words, event }: Utterance): string {
  return event ? EVENTS[event] : words.map(({ word }) => word).join(" ") || "rejected";
}

function rowOf(utterance: Utterance): HTMLElement {
  const { start, words, rejected, reason, confidence, event } = utterance;
  const meaning = rejected ? reasonNodes(utterance) : meaningNodes(utterance);
  const isJudged = event !== "sleep" && reason !== "asleep";
  const bar = make("span", { className: "bar" });
  bar.style.setProperty("--share", `${100 * confidence}%`);
  return make(
    "tr",
    { className: words.length === 0 ? "aside" : "" },
    make("td", { className: "time" }, `${start.toFixed(2)} s`),
    make("td", { className: "words" }, make("bdi", {}, textOf(utterance))),
    make("td", {}, ...meaning),
    make("td", { className: "confidence" }, ...(isJudged ? [confidence.toFixed(2), bar] : [])),
  );
}

/** With no state, the model has no wake phrase. */
export function showWakeState(state: "wake" | "sleep" | undefined): void {
  Object.assign(byId("wake-state"), {
    hidden: !state,
    className: state,
    textContent: state === "wake" ? "Awake" : "Asleep",
  });
}

export function clearResults(): void {
  byId("results").replaceChildren();
}

export function showResult(utterance: Utterance): void {
  const rows = byId("results");
  rows.prepend(rowOf(utterance));
  rows.children.item(MOST_ROWS)?.remove();
}
