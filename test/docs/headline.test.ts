import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { packagePath } from "../../device/package-root.js";
import { cellsOf, tablesIn } from "../benchmarks/results/markdown.js";
import { headlineTable } from "../benchmarks/results/stranger-tables.js";

const [readme, results, performance] = ["README.md", "docs/results.md", "docs/performance.md"].map((page) =>
  readFileSync(packagePath(page), "utf8"),
);

/** A cell of the first table under a heading of performance.md, in the one row that starts with `labels`. */
function cellAt(heading, labels, column) {
  const [header, ...rows] = cellsOf(
    performance
      .split(`\n## ${heading}\n`)[1]
      .match(/(^\|.*\n)+/m)[0]
      .replaceAll("*", ""),
  );
  const found = rows.filter((row) => labels.every((label, at) => row[at] === label));
  assert.equal(found.length, 1, `the rows of ${labels}`);
  assert.ok(header.includes(column), `${heading} has no column ${column}`);
  return found[0][header.indexOf(column)];
}

describe("the README's figures", () => {
  it("of accuracy are the cells of docs/results.md", () => {
    assert.deepEqual(tablesIn(readme).headline, cellsOf(headlineTable(results)));
  });

  it("of speed and size are the cells of docs/performance.md that they claim to be, and there are no others", () => {
    const orders = (column) => cellAt("Typed commands", ["Full", "Orders in the kitchen"], column);
    const at16kHz = (label) => cellAt("The front end", [label], "Instructions per frame").split(" / ")[1];
    const claims = [
      `orders take ${orders("Mean frame")} instructions`,
      `${orders("Flash with the model, KB")} KB of flash`,
      `${orders("RAM with the stack, KB")} KB of RAM`,
      `16 kHz front end alone takes ${at16kHz("Lifter")},`,
      `Q15 MFCC takes ${at16kHz("CMSIS-DSP `arm_mfcc_q15`")} `,
    ];
    const section = readme.split("## How good it is")[1].split("\n## ")[0];
    const prose = section.replace(/^\|.*/gm, "").replace(/\s+/g, " ");
    for (const claim of claims) assert.ok(prose.includes(` ${claim}`), `the README does not say "${claim}"`);
    assert.equal(prose.match(/\b\d+[,.]\d+\b/g).length, claims.length);
  });
});
