import assert from "node:assert/strict";
import fc from "fast-check";
import { packModel } from "../../../device/espruino/packing.js";
import { CHANCE_PLACES, unpackModel } from "../../../shared/link/unpacking.js";
import { digits } from "../../support/boards.js";

function unpacked(packed, count) {
  const bytes = new Uint8Array(count + 2 * CHANCE_PLACES);
  unpackModel(bytes, count, packed);
  return bytes.subarray(0, count);
}

describe("a packed model", () => {
  it("unpacks to what it was, whatever its bytes", () => {
    const runs = fc.array(fc.tuple(fc.nat(255), fc.nat(300)), { maxLength: 20 });
    const anyBytes = fc.oneof(
      fc.uint8Array({ maxLength: 2000, size: "max" }),
      runs.map((all) => Uint8Array.from(all.flatMap(([byte, count]) => new Array(count).fill(byte)))),
    );
    const survives = (some) => {
      const bytes = some.slice(0, some.length & ~3);
      return Buffer.from(bytes).equals(unpacked(packModel(bytes), bytes.length));
    };
    fc.assert(fc.property(anyBytes, survives), { seed: 1, numRuns: 60 });
  });

  it("takes under three quarters of the digits' bytes", () => {
    assert.ok(packModel(digits.bytes).length < 0.75 * digits.bytes.length);
  });
});
