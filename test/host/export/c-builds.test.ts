import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { commandsHeader } from "../../../device/c-commands.js";
import { exportModel } from "../../../host/export/export.js";
import { digits } from "../../support/boards.js";
import { buildProgram, mustRun, STRICT } from "../../support/c.js";
import { scratchFolder } from "../../support/cli.js";
import { needPrograms } from "../../support/needs.js";

describe("the C library in other builds", () => {
  const cwd = scratchFolder();
  const library = join(cwd, "recogniser");
  before(() => exportModel(digits, "c", library));

  it("builds with CMake, and passes its self-test under CTest", function () {
    needPrograms(this, "cmake", "make", "cc");
    mustRun("cmake", ["-S", library, "-B", "alone"], { cwd });
    mustRun("cmake", ["--build", "alone"], { cwd });
    assert.match(String(mustRun("ctest", [], { cwd: join(cwd, "alone") })), /0 tests failed out of 1/);
  });

  it("registers itself, and starts no project, when it is read as ESP-IDF reads a component", function () {
    needPrograms(this, "cmake");
    // ESP-IDF first runs a component's file as a script, in which project() and add_library() are errors.
    const script = `set(ESP_PLATFORM 1)
      macro(idf_component_register)
        message(STATUS "\${ARGV}")
        return()
      endmacro()
      include(recogniser/CMakeLists.txt)`;
    writeFileSync(join(cwd, "idf.cmake"), script);
    assert.equal(
      String(mustRun("cmake", ["-P", "idf.cmake"], { cwd })),
      "-- SRCS;lifter.c;lifter_model.c;INCLUDE_DIRS;.\n",
    );
  });

  it("passes its self-test on an emulated 32-bit RISC-V with no C library, which fails if a primitive is wrong", function () {
    needPrograms(this, "riscv64-unknown-elf-gcc", "qemu-riscv32");
    const start = `const char *lifter_self_test(unsigned long *frame);
      void _start(void) {
        register long status __asm__("a0") = lifter_self_test(0) != 0, call __asm__("a7") = 93;
        __asm__ volatile("ecall" : : "r"(status), "r"(call));
      }`;
    writeFileSync(join(library, "start.c"), start);
    const gcc = (...args) => {
      const flags =
        "-march=rv32imac -mabi=ilp32 -mno-relax -O2 -ffreestanding -fno-tree-loop-distribute-patterns -nostdlib";
      mustRun("riscv64-unknown-elf-gcc", [...flags.split(" "), ...STRICT, "-DLIFTER_NO_MAIN", ...args], {
        cwd: library,
      });
    };
    gcc("-c", "lifter.c", "lifter_model.c", "start.c");
    const statusWith = (...flags) => {
      gcc(...flags, "self_test.c", "lifter.o", "lifter_model.o", "start.o", "-lgcc", "-o", "risc-v");
      return spawnSync("qemu-riscv32", [join(library, "risc-v")]).status;
    };
    writeFileSync(join(library, "wrong.h"), "#include <stdint.h>\n#define int64_t int32_t\n");
    assert.deepEqual([statusWith(), statusWith("-w", "-include", "wrong.h")], [0, 1]);
  });
});

describe("the enums of a model's commands", () => {
  const names = {
    intents: ["orderDrink", "order drink", "count", "включи", '*/ "?\\', "café au lait"],
    slots: [
      { name: "size", values: ["small", 12, -12, true, "*/"], numeric: false, scale: 1 },
      { name: "heat", values: [], numeric: true, scale: 0.5 },
      { name: "size small", values: ["", "x"], numeric: false, scale: 1 },
    ],
  };

  it("are distinct identifiers whatever the text, which comes back whole", function () {
    needPrograms(this, "gcc");
    const main = `#include <stdio.h>
#include "lifter_commands.h"
int main(void) {
  const lifter_intent_t intents[] = {LIFTER_INTENT_ORDER_DRINK, LIFTER_INTENT_ORDER_DRINK_1, LIFTER_INTENT_COUNT_2,
                                     LIFTER_INTENT_3, LIFTER_INTENT_4, LIFTER_INTENT_CAFE_AU_LAIT, LIFTER_NO_INTENT};
  const lifter_value_size_t sizes[] = {LIFTER_VALUE_SIZE_SMALL, LIFTER_VALUE_SIZE_12, LIFTER_VALUE_SIZE_MINUS_12,
                                       LIFTER_VALUE_SIZE_TRUE, LIFTER_VALUE_SIZE_4};
  for (int at = 0; at < 7; at++) puts(lifter_intent_name(intents[at]));
  for (int at = 0; at < 5; at++) puts(lifter_value_name(LIFTER_SLOT_SIZE, sizes[at]));
  puts(lifter_value_name(LIFTER_SLOT_SIZE_SMALL, LIFTER_VALUE_SIZE_SMALL_X));
  printf("%s %g\\n", lifter_slot_name(LIFTER_SLOT_HEAT), lifter_value_number(LIFTER_SLOT_HEAT, -41));
  return lifter_value_name(LIFTER_SLOT_HEAT, 0) || lifter_value_name(LIFTER_SLOT_SIZE, 5);
}
`;
    const files = Object.entries({
      "main.c": main,
      "lifter_commands.h": commandsHeader(names),
    });
    const expected = [...names.intents, "", ...names.slots[0].values, "x", "heat -20.5", ""];
    assert.equal(String(mustRun(buildProgram(files, STRICT), [])), expected.join("\n"));
  });
});
