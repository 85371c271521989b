import assert from "node:assert/strict";
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import fc from "fast-check";
import { listRecordings } from "../../../host/files/dataset.js";
import { LifterError, readDataset } from "../../../host/index.js";
import { scratchFolder } from "../../support/cli.js";

function folderWith(...files) {
  const folder = scratchFolder();
  for (const file of files) {
    mkdirSync(dirname(join(folder, file)), { recursive: true });
    writeFileSync(join(folder, file), Buffer.alloc(8));
  }
  return folder;
}

const folder = folderWith("my takes/a 1.wav", "b.wav", "bare");
const manifest = join(folder, "list.tsv");

async function read(content) {
  writeFileSync(manifest, content);
  return (await readDataset(manifest)).map(({ path, words, speaker }) => [relative(folder, path), words, speaker]);
}

const plain = "my takes/a 1.wav\tсвет on\tann\nb.wav\tcafé\tbob\n";
const withCommas = plain.replaceAll("\t", ",");
const expected = [
  [join("my takes", "a 1.wav"), ["свет", "on"], "ann"],
  ["b.wav", ["café"], "bob"],
];

describe("manifests as people save them", () => {
  const forms = {
    tabs: plain,
    commas: withCommas,
    "commas and spaces": plain.replaceAll("\t", " , "),
    semicolons: plain.replaceAll("\t", ";"),
    "Excel's sep= line": `sep=;\n${plain.replaceAll("\t", ";")}`,
    "a header": `path\twords\tspeaker\n${plain}`,
    "a header in another language": `Datei,Wörter,Sprecher\n${withCommas}`,
    "a title above the header": `My recordings\n\nFile Name,Text,Speaker\n${withCommas}`,
    "a repeated header": plain.replace(/^(?=.)/gm, "path\twords\tspeaker\n"),
    "columns in another order": ",Speaker ID,Transcript,File\n0,ann,свет on,my takes/a 1.wav\n1,bob,café,b.wav",
    "a byte-order mark": `\ufeff${plain}`,
    "UTF-16": Buffer.from(`\ufeff${plain}`, "utf16le"),
    "big-endian UTF-16": Buffer.from(`\ufeff${plain}`, "utf16le").swap16(),
    "UTF-16 with no mark": Buffer.from(plain, "utf16le"),
    CRLF: plain.replaceAll("\n", "\r\n"),
    "CR alone": plain.replaceAll("\n", "\r"),
    "blank rows": `\n,,\n${withCommas.replace("\n", "\n\n  \n,,\n")}\n`,
    comments: `# old.wav\tno\n${plain}# the end\n`,
    "a Markdown fence": "```\n" + plain + "```\n",
    quotes: withCommas.replace(/[^,\n]+/g, '"$&"'),
    "a line break inside quotes": withCommas.replace("свет on", '"свет\non"'),
    backslashes: plain.replace("/", "\\"),
    "absolute paths": plain.replace(/^(?=.)/gm, `${folder}/`),
    "decomposed accents and no-break spaces": plain.normalize("NFD").replace(" on", "\u00a0 on"),
  };
  for (const [form, content] of Object.entries(forms)) {
    it(`reads ${form}`, async () => assert.deepEqual(await read(content), expected));
  }

  it("reads spaces typed in place of a tab, and rows with no words", async () => {
    assert.deepEqual(await read("my takes/a 1.wav   lights on\nb.wav\nbare\tgo"), [
      [expected[0][0], ["lights", "on"], undefined],
      ["b.wav", [], undefined],
      ["bare", ["go"], undefined],
    ]);
  });

  it("keeps a stray quote or a comma inside its own cell", async () => {
    const rows = await read('b.wav\t"yes, please\nb.wav\tsix"\n');
    assert.deepEqual([rows[0][1], rows[1][1]], [['"yes,', "please"], ['six"']]);
  });

  it("makes one word of all its letter cases, spelt the most common way", async () => {
    const rows = await read("b.wav\tYes. Да\nb.wav\tYES ДА\nb.wav\tYES LightsOn\n");
    assert.deepEqual(
      rows.flatMap(([, words]) => words),
      ["YES", "Да", "YES", "Да", "YES", "LightsOn"],
    );
  });

  it("warns of a row that names no file, and reads the others", async () => {
    writeFileSync(manifest, "b.wav,go\n,stop\n");
    const warnings = [];
    assert.equal((await readDataset(manifest, { onWarning: (message) => warnings.push(message) })).length, 1);
    assert.match(warnings.join(), /"stop" names no file/);
  });

  it("keeps the row of a missing file, for its reader to report", async () => {
    assert.deepEqual(await read("gone.wav\tgo\n"), [["gone.wav", ["go"], undefined]]);
  });

  for (const [what, content, message] of [
    ["a legacy code page", Buffer.from("b.wav\tgo\nb.wav\tcafé\n", "latin1"), /line 2 is not UTF-8.*Save it as/],
    ["an empty file", "", /no line of it names an audio file/],
    ["a header alone", "path,words\n", /no line of it names an audio file/],
    ["a spreadsheet", "PK\x03\x04\0\0", /spreadsheet/],
    ["JSON", '{"audio_filepath": "b.wav", "text": "go"}', /JSON/],
    ["more than 64 MB", Buffer.alloc((64 << 20) + 1, "b.wav\tgo\n"), /64 MB/],
  ]) {
    it(`refuses ${what}`, () => assert.rejects(read(content), message));
  }

  it("never crashes, whatever the text", async () => {
    const pieces = fc.array(fc.constantFrom("b.wav", "go", "\t", ",", ";", '"', "\n", "\r", " ", "\\", "#", "path"));
    const property = fc.asyncProperty(pieces, async (parts) => {
      const outcome = await read(parts.join("")).catch((error) => error);
      assert.ok(Array.isArray(outcome) || outcome instanceof LifterError, outcome);
    });
    await fc.assert(property, { seed: 1, numRuns: 300 });
  });
});

describe("folders of takes", () => {
  it("takes each subfolder for a word, and says what it left out", async () => {
    const root = folderWith(
      ...["go/1.WAV", "go/ann/2.flac", "go/._1.wav", "go/notes.txt", "stop/1.wav"],
      ...[".git/1.wav", "_background_noise_/1.wav", "empty/Thumbs.db", "stray.wav"],
    );
    symlinkSync(join(root, "go"), join(root, "go/loop"));
    const warnings = [];
    const takes = await readDataset(root, { onWarning: (message) => warnings.push(message) });
    assert.deepEqual(
      takes.map(({ path, words }) => `${relative(root, path)} ${words}`),
      ["go/1.WAV go", "go/ann/2.flac go", "stop/1.wav stop"],
    );
    assert.match(warnings.join("\n"), /_background_noise_: left out.*\n.*empty: left out.*\n.*1 audio files/);
  });

  it("refuses a folder with no word's subfolder", () => assert.rejects(readDataset(folderWith("1.wav")), /subfolder/));
});

describe("listing the recordings of an input", () => {
  it("tells audio, manifests and folders apart", async () => {
    const root = folderWith("a.wav", "bare", "deep/b.flac");
    writeFileSync(join(root, "list"), "a.wav\n");
    const names = async (input) => (await listRecordings(join(root, input))).map(({ path }) => relative(root, path));
    assert.deepEqual(await names("bare"), ["bare"]);
    assert.deepEqual(await names("list"), ["a.wav"]);
    assert.deepEqual(await names("."), ["a.wav", "deep/b.flac"]);
  });
});
