import assert from "node:assert/strict";
import { ESLint } from "eslint";
import tseslint from "typescript-eslint";
import { packagePath } from "../device/package-root.js";

describe("lint", () => {
  const eslint = new ESLint({ cwd: packagePath(), overrideConfig: tseslint.configs.disableTypeChecked });
  const faultsOf = async (file, source) =>
    (await eslint.lintText(source, { filePath: packagePath(file) }))[0].messages
      .map(({ message }) => message)
      .join("\n");

  const cases = [
    ["shared/whole-word/scoring/new.ts", 'import "../history.js";', /^$/],
    ["shared/whole-word/scoring/new.ts", 'import "../search/search.js";', /only from lower floors/],
    ["shared/typed/network/new.ts", 'import "../grammar/graph.js";', /only from lower floors/],
    ["shared/typed/grammar/new.ts", 'import "../../whole-word/history.js";', /only from lower floors/],
    ["shared/whole-word/search/new.ts", 'import "../../typed/network/layout.js";', /only from lower floors/],
    ["host/typed/commands/new.ts", 'import "../english/numbers.js";', /only from lower floors/],
    ["host/typed/compiling/new.ts", 'import "../../whole-word/hmm.js";', /Neither recogniser/],
    ["host/whole-word/new.ts", 'import "../typed/commands/limits.js";', /Neither recogniser/],
    ["host/cli/new.ts", 'import "../recipes/background/corpus.js";', /not in the package/],
    ["shared/attic/new.ts", 'import "../model/reader.js";', /shared.attic has no floor/],
    ["shared/compensation/cdcn.ts", 'import "./compensator.js";', /closes a circle/],
    ["host/files/new.ts", 'export type { Model } from "../model/model.js";', /host.files imports host.model imports/],
    [
      "shared/whole-word/search/new.ts",
      'export { hasStage } from "../../arithmetic/primitives.js";',
      /Only a seam's dispatch file/,
    ],
    ["shared/whole-word/search/new.ts", "//\n".repeat(301), /too many lines/],
  ];
  for (const [file, source, fault] of cases) {
    it(`says ${fault} of ${file}`, async () => assert.match(await faultsOf(file, source), fault));
  }
});
