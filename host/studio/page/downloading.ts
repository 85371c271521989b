import { type Target, traitsOf } from "../../export/targets.js";
import type { Model } from "../../model/parse.js";
import { byId, Notes, saveAs } from "./dom.js";
import { ask } from "./requests.js";

const MODEL_DOWNLOAD = { file: "model.lifter", nextStep: "Give it to any command as --model." };

/** Makes the buttons download this model. */
export function offerDownloads(model: Model, sensitivity: () => number): void {
  const notes = new Notes("download-notes");
  const body = model.bytes.slice();

  async function download(target: Target | "model"): Promise<void> {
    const { file: name, nextStep } = target === "model" ? MODEL_DOWNLOAD : traitsOf(target).download!;
    const microphone = byId<HTMLSelectElement>("pico-microphone").value;
    const query = { target, microphone, sensitivity: String(sensitivity()) };
    notes.add(`Making ${name}…`);
    try {
      saveAs(name, target === "model" ? new Blob([body]) : await (await ask("POST download", query, { body })).blob());
    } finally {
      notes.clear();
    }
    notes.add(`Downloaded ${name}. ${nextStep}`);
  }

  notes.clear();
  const buttons = byId<HTMLFieldSetElement>("downloads");
  buttons.disabled = false;
  for (const button of buttons.querySelectorAll("button"))
    button.onclick = () => notes.attempt(() => download(button.dataset.target as Target | "model"));
}
