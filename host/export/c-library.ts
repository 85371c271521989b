// The recogniser as a C99 library with one model in it.
import { commandsHeader } from "../../device/c-commands.js";
import { cArray, cString } from "../../device/c-text.js";
import { cSource, librarySources } from "../../device/core-sources.js";
import { Recognizer } from "../../shared/recognizer.js";
import type { Model } from "../model/model.js";
import { Simulator } from "../simulator.js";
import { selfTestData } from "./c-self-test.js";

export interface CLibraryOptions {
  /** Sizes lifter_memory_t for utterances of exactly this many words too, not just for any number. */
  words?: number;
  /** Whether the functions that steer are there. Default: true. */
  steering?: boolean;
}

const MAKEFILE: string = `CFLAGS = -std=c99 -O2 -Wall -Wextra -pedantic
LIBRARY = lifter.o lifter_model.o

all: example self_test

example: example.o $(LIBRARY)
self_test: self_test.o $(LIBRARY)
example.o self_test.o $(LIBRARY): $(wildcard *.h)

check: self_test
\t./self_test

.PHONY: all check
`;

/** What lifter.c keeps beside the core's record. */
const OWN_FIELDS: number = 5;

/** No field of a record is wider than a pointer. Every method's are counted, as LIFTER_STAGES may link them all. */
function fieldCount(record: object): number {
  const counts = Object.values(record).map((field: unknown) =>
    typeof field === "object" && !ArrayBuffer.isView(field) ? fieldCount(field!) : 1,
  );
  return counts.reduce((sum, count) => sum + count);
}

function modelHeader(model: Model, words: number): string {
  const arrayBytes = Math.max(...[0, words].map((count) => new Simulator(model, { words: count }).memoryBytes));
  return `// The exported model.
#ifndef LIFTER_MODEL_H
#define LIFTER_MODEL_H

#include <stdint.h>

#include "lifter_commands.h"

#ifdef __cplusplus
extern "C" {
#endif

#define LIFTER_SAMPLE_RATE ${model.frontEnd.rate}
/** Samples from one frame to the next. */
#define LIFTER_FRAME_SAMPLES ${model.frontEnd.hop}
#define LIFTER_MODEL_BYTES ${model.bytes.length}
#define LIFTER_WORD_COUNT ${model.words.length}

extern const uint32_t lifter_model[LIFTER_MODEL_BYTES / 4];
/** In UTF-8, and then NULL. */
extern const char *const lifter_words[LIFTER_WORD_COUNT + 1];

/** Memory for lifter_init, large enough and aligned, when its \`words\` is ${words ? `0 or ${words}` : "0"}. For others, ask lifter_size. */
typedef struct {
  void *record[${fieldCount(new Recognizer()) + OWN_FIELDS}];
  uint32_t arrays[${Math.ceil(arrayBytes / 4)}];
} lifter_memory_t;

#ifdef __cplusplus
}
#endif

#endif
`;
}

function modelSource({ bytes, words, credits }: Model): string {
  const content = new Uint32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4);
  // The licence of the training data may ask for its credit to travel with the model.
  const notice = credits
    ?.match(/\S.{0,110}(?=\s|$)|\S+/g)
    ?.map((line) => `// ${line.replace(/[\p{C}\\]|\?(?=\?)/gu, " ")}\n`);
  return [
    `${notice?.join("") ?? ""}#include "lifter_model.h"\n\n#include <stddef.h>\n`,
    cArray("const char *const lifter_words[]", [...words.map(cString), "NULL"]),
    cArray(
      "const uint32_t lifter_model[]",
      Array.from(content, (word) => `0x${word.toString(16).padStart(8, "0")}`),
    ),
  ].join("\n");
}

/** What goes into a product: the library with only the model's stages linked, and the model. By file name. */
export function cRecognizerFiles(model: Model, { words = 0, steering }: CLibraryOptions = {}): Record<string, string> {
  return {
    ...Object.fromEntries(librarySources(model.stages, { steering })),
    "lifter_commands.h": commandsHeader(model),
    "lifter_model.h": modelHeader(model, words),
    "lifter_model.c": modelSource(model),
  };
}

/** The same, with an example, a self-test and the files that build them. */
export function cLibraryFiles(model: Model, options: CLibraryOptions = {}): Record<string, string> {
  return {
    ...cRecognizerFiles(model, options),
    "example.c": cSource("example.c").replace("-r 8000", `-r ${model.frontEnd.rate}`),
    "self_test.c": cSource("self_test.c"),
    "self_test_data.h": selfTestData(model),
    Makefile: MAKEFILE,
    "CMakeLists.txt": cSource("CMakeLists.txt"),
  };
}
