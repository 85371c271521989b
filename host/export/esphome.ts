// An external component of ESPHome with one model in it, and a configuration that uses it.
import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { LifterError } from "../../device/errors.js";
import { wakePhrasesOf } from "../../device/names.js";
import { packagePath } from "../../device/package-root.js";
import type { Model } from "../model/model.js";
import { cRecognizerFiles } from "./c-library.js";
import { exampleConfiguration, type EsphomeOptions } from "./esphome-example.js";

const WRITTEN: string[] = "__init__.py actions.py names.py actions.h component.h component.cpp triggers.h".split(" ");
const PUBLIC: string[] = ["lifter.h", "lifter_commands.h", "lifter_model.h", "lifter_model.c"];
/** ESPHome's microphones give the first, and the queue can halve it. */
const RATES: number[] = [16000, 8000];
const FOR_SPEED: string = `// ESPHome builds for size, and the recogniser must keep up.
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC optimize("O2")
#endif
`;

/** ESPHome includes every header of a component in its C++, so those that are only C go into the one file that uses them. */
function withInnerHeaders(name: string, core: Record<string, string>): string {
  return core[name].replace(/^#include "(.+)"$/gm, (line, header: string) =>
    PUBLIC.includes(header) || header === "lifter_all_methods.h" || !(header in core)
      ? line
      : withInnerHeaders(header, core),
  );
}

/** Arduino's class needs nothing of Arduino's, and has the queue between tasks. Its name would clash with lifter.h. */
function streamFile(extension: string): string {
  const text = readFileSync(packagePath(`device/arduino/src/Lifter.${extension}`), "utf8");
  return text
    .replace('"Lifter.h"', '"lifter_stream.h"')
    .replace(/^\/\/ The C library has a folder.*\n|(?<=#include ")core\//gm, "");
}

function namesJson(model: Model): string {
  const { kind, intents = model.words, groups = [], slots = [] } = model;
  const names = {
    kind,
    intents,
    groups: groups.map(({ name }) => name),
    phrases: wakePhrasesOf(model),
    slots: slots.map(({ name, numeric, values }) => ({ name, numeric, values: values.map(String) })),
  };
  return `${JSON.stringify(names, null, 1)}\n`;
}

function secrets(): string {
  return `wifi_ssid: "Your network"
wifi_password: "Its password"
lifter_api_key: "${randomBytes(32).toString("base64")}"
lifter_ota_password: "${randomBytes(16).toString("hex")}"
`;
}

export function esphomeFiles(model: Model, options: EsphomeOptions = {}): Record<string, string> {
  if (model.kind === "features" || !RATES.includes(model.frontEnd.rate)) {
    const problem = model.kind === "features" ? "it has no words" : `it hears ${model.frontEnd.rate} Hz`;
    throw new LifterError(
      "the model",
      `${problem}, so ESPHome cannot use it`,
      "Give one of commands, for 16000 or 8000 Hz.",
    );
  }
  const core = cRecognizerFiles(model);
  const component = {
    ...Object.fromEntries(
      WRITTEN.map((name) => [name, readFileSync(packagePath("device/esphome/lifter", name), "utf8")]),
    ),
    ...Object.fromEntries(PUBLIC.map((name) => [name, core[name]])),
    "lifter.c": FOR_SPEED + withInnerHeaders("lifter.c", core),
    "lifter_stream.h": streamFile("h"),
    "lifter_stream.cpp": streamFile("cpp"),
    "names.json": namesJson(model),
  };
  return {
    "lifter.yaml": exampleConfiguration(model, options),
    "secrets.yaml": secrets(),
    ...Object.fromEntries(Object.entries(component).map(([name, text]) => [`components/lifter/${name}`, text])),
  };
}
