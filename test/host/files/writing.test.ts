import assert from "node:assert/strict";
import { lstatSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { crc32 } from "node:zlib";
import { packagePath } from "../../../device/package-root.js";
import { checkOutputs, fillFileAtomic, writeFileAtomic } from "../../../host/files/atomic.js";
import { csvLine, tsvLine } from "../../../host/files/tables.js";
import { LifterError, loadState, saveState } from "../../../host/index.js";
import { scratchFolder } from "../../support/cli.js";

describe("writing files", () => {
  it("leaves the old file, and nothing else, when writing fails halfway", async () => {
    const folder = scratchFolder();
    writeFileSync(join(folder, "a"), "old");
    const fill = async (file) => {
      await file.writeFile("half");
      throw Object.assign(new Error(), { code: "ENOSPC" });
    };
    await assert.rejects(fillFileAtomic(join(folder, "a"), fill), /a: the disk is full/);
    assert.deepEqual([readdirSync(folder), readFileSync(join(folder, "a"), "utf8")], [["a"], "old"]);
  });

  it("makes folders, writes through a link, and keeps a file private", async () => {
    const [file, link] = ["file", "link"].map((name) => join(scratchFolder(), name));
    writeFileSync(file, "old", { mode: 0o600 });
    symlinkSync(file, link);
    await writeFileAtomic(link, "new");
    assert.deepEqual([readFileSync(file, "utf8"), statSync(file).mode & 0o777], ["new", 0o600]);
    assert.ok(lstatSync(link).isSymbolicLink());
    await writeFileAtomic(`${file}s/deep/a`, "made");
    assert.equal(readFileSync(`${file}s/deep/a`, "utf8"), "made");
  });

  it("sees beforehand that an output is an input, a folder, or under a file", async () => {
    const folder = scratchFolder();
    const file = join(folder, "file");
    writeFileSync(file, "");
    symlinkSync(file, `${file}-link`);
    await assert.rejects(checkOutputs([`${file}-link`], [file]), /overwrite an input/);
    await assert.rejects(checkOutputs([folder]), /is a folder/);
    await assert.rejects(checkOutputs([join(file, "below")]), /not a folder/);
  });

  it("keeps text as text in tables", () => {
    assert.equal(csvLine(['a,"b"', "=1+1", -5, null]), `"a,""b""",'=1+1,-5,\n`);
    assert.equal(tsvLine(["a\tb.wav", 'say "go"']), '"a\tb.wav"\tsay "go"\n');
  });
});

describe("saved state", () => {
  const fixture = packagePath("test/fixtures/version-1.state");
  const model = { checksum: -123456789 };
  const state = Int32Array.of(0, 1, -2, 2 ** 31 - 1, -(2 ** 31));

  it("reads and writes the released layout, with the standard CRC-32", async () => {
    assert.deepEqual(await loadState(fixture, model), state);
    const path = join(scratchFolder(), "room.state");
    await saveState(path, model, state);
    const bytes = readFileSync(path);
    assert.deepEqual(bytes, readFileSync(fixture));
    assert.equal(bytes.readUInt32LE(8), crc32(bytes.subarray(12)));
  });

  it("refuses another model's state", () => assert.rejects(loadState(fixture, { checksum: 1 }), /another model/));

  it("refuses a change to any byte, and a cut at any length", async () => {
    const whole = readFileSync(fixture);
    const path = join(scratchFolder(), "room.state");
    for (let at = 0; at < whole.length; at++) {
      for (const bytes of [whole.subarray(0, at), whole.map((byte, i) => (i === at ? byte ^ 1 : byte))]) {
        writeFileSync(path, bytes);
        await assert.rejects(loadState(path, model), LifterError);
      }
    }
  });
});
