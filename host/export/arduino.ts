// A library in the layout of Arduino's specification, with one model in it.
import { readFileSync } from "node:fs";
import { packagePath } from "../../device/package-root.js";
import type { Model } from "../model/model.js";
import { cRecognizerFiles } from "./c-library.js";

const WRITTEN: string[] = [
  "keywords.txt",
  "src/Lifter.h",
  "src/Lifter.cpp",
  "examples/Nano33BleSense/Nano33BleSense.ino",
  "examples/Esp32I2s/Esp32I2s.ino",
];

function properties(): string {
  const { name, version } = JSON.parse(readFileSync(packagePath("package.json"), "utf8")) as Record<string, string>;
  return `name=Lifter
version=${version}
author=The Lifter project
maintainer=The Lifter project
sentence=Recognises spoken commands in noise, offline.
paragraph=It holds one model, and needs a 32-bit processor. Export it again to change the model.
category=Signal Input/Output
url=https://www.npmjs.com/package/${name}
architectures=*
includes=Lifter.h
`;
}

export function arduinoFiles(model: Model, steering: boolean = true): Record<string, string> {
  const core = Object.entries(cRecognizerFiles(model, { steering })).filter(
    ([name]) => name !== "lifter_all_methods.h",
  );
  return {
    "library.properties": properties(),
    ...Object.fromEntries(WRITTEN.map((name) => [name, readFileSync(packagePath("device/arduino", name), "utf8")])),
    ...Object.fromEntries(core.map(([name, text]) => [`src/core/${name}`, text])),
  };
}
