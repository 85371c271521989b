import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { firmwareSources } from "../../../device/cortex-m/firmware.js";
import { buildForArm } from "../../../device/cortex-m/toolchain.js";
import { attachToQemu, withBoard } from "../../../host/board/open-board.js";
import { verify } from "../../../host/board/verify.js";
import { filesForEspruino } from "../../../host/export/export.js";
import { startQemu } from "../../../sim/qemu.js";
import { bytesOf } from "../../support/audio.js";
import { digits, PATIENT, speech } from "../../support/boards.js";
import { needPrograms } from "../../support/needs.js";

function buildHarness(workBytes) {
  const sources = firmwareSources({ model: new Uint8Array(), stages: 0, workBytes, uploadBytes: 0 });
  const flags = `-mcpu=cortex-m4 -mthumb -O1 -ffreestanding -nostdlib -T firmware.ld -DWORK_BYTES=${workBytes}`;
  const command = ["gcc", ...flags.split(" "), "startup.c", "board.c", "main.c", "-o", "harness.elf"];
  return buildForArm(
    { ...sources, "main.c": readFileSync(new URL("moving-blob.c", import.meta.url)) },
    [command],
    "harness.elf",
  );
}

describe("Espruino's native blob, emulated", () => {
  // The Cortex-M0's code has the portable primitives, and calls helpers from the compiler's library.
  for (const chip of ["cortex-m4", "cortex-m0"]) {
    it(`for ${chip} matches the simulator at two load addresses, while its memory and its model move`, async function () {
      needPrograms(this, "qemu-system-arm", "arm-none-eabi-gcc");
      const { files, workBytes } = await filesForEspruino(digits, { chip });
      const model = Buffer.concat([bytesOf(Int32Array.of(digits.bytes.length)), digits.bytes]);
      const blobs = [0x00123454, 0x21400004].map((address) => ({ address, bytes: files.get("lifter.bin") }));
      const preload = [...blobs, { address: 0x21000100, bytes: model }];
      const qemu = await startQemu({ machine: "mps2-an386", firmware: await buildHarness(workBytes), preload });
      const inputs = [{ name: "speech", samples: speech.subarray(0, 11000) }];
      const found = await withBoard(await attachToQemu(qemu), PATIENT, (board) => verify(board, digits, { inputs }));
      assert.ok(found.words > 0);
    });
  }
});
