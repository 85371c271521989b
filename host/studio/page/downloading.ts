import { type Target, traitsOf } from "../../export/targets.js";
import { WARNINGS_HEADER } from "../api.js";
import type { Subject } from "./comparison.js";
import { byId, Notes, saveAs } from "./dom.js";
import { ask } from "./requests.js";

const MODEL_DOWNLOAD = { file: "model.lifter", nextStep: "Give it to any command as --model." };

export interface Offer {
  sensitivity: () => number;
  /** Whether the commands, takes or settings have changed since the model was built. */
  isStale: () => boolean;
}

/** Makes the buttons download this model. */
export function offerDownloads({ model, order }: Subject, { sensitivity, isStale }: Offer): void {
  const notes = new Notes("download-notes");
  const body = model.bytes.slice();
  const builtAt = new Date().toLocaleTimeString([], { timeStyle: "short" });

  async function make(target: Target | "model"): Promise<{ file: Blob; warnings: string[] }> {
    if (target === "model") return { file: new Blob([body]), warnings: [] };
    const microphone = byId<HTMLSelectElement>("pico-microphone").value;
    const response = await ask("POST download", { target, microphone, sensitivity: String(sensitivity()) }, { body });
    const warnings = JSON.parse(decodeURIComponent(response.headers.get(WARNINGS_HEADER) ?? "[]")) as string[];
    return { file: await response.blob(), warnings };
  }

  async function download(target: Target | "model"): Promise<void> {
    const { file: name, nextStep } = target === "model" ? MODEL_DOWNLOAD : traitsOf(target).download!;
    notes.add(`Making ${name}…`);
    const { file, warnings } = await make(target).finally(() => notes.clear());
    saveAs(name, file);
    if (order.kind === "digits") {
      notes.add(
        `${name} has the bundled digits, and none of your commands. Build a model, and download again.`,
        "warning",
      );
    } else if (isStale()) {
      notes.add(
        `${name} has the model that was built at ${builtAt}, without your later changes. Build, and download again.`,
        "warning",
      );
    } else notes.add(`Downloaded ${name}, with the model that was built at ${builtAt}. ${nextStep}`);
    for (const warning of warnings) notes.add(warning, "warning");
    byId("download-notes").scrollIntoView({ block: "nearest" });
  }

  notes.clear();
  const buttons = byId<HTMLFieldSetElement>("downloads");
  buttons.disabled = false;
  for (const button of buttons.querySelectorAll("button"))
    button.onclick = () => notes.attempt(() => download(button.dataset.target as Target | "model"));
}
