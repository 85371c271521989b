import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { packagePath } from "../../device/package-root.js";

const DOCS = readdirSync(packagePath("docs"), { recursive: true })
  .map((name) => `docs/${name.replaceAll("\\", "/")}`)
  .filter((path) => path.includes("."));
const PAGES = ["README.md", "host/models/README.md", ...DOCS.filter((path) => path.endsWith(".md"))];

const proseOf = (page) => readFileSync(packagePath(page), "utf8").replace(/^```[^]*?^```/gm, "");

/** As GitHub makes them from the headings. */
const anchorsOf = (page) =>
  [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

const links = PAGES.flatMap((page) =>
  [...proseOf(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)].map(([, path, anchor]) => ({
    page,
    target: path ? join(dirname(page), path).replaceAll("\\", "/") : page,
    anchor,
  })),
);

describe("the manual's links", () => {
  it("lead to files and headings that exist", () => {
    const isSound = ({ target, anchor }) =>
      existsSync(packagePath(target)) && (!anchor || anchorsOf(target).includes(anchor));
    assert.deepEqual(
      links.filter((link) => !isSound(link)),
      [],
    );
  });

  it("reach every page for users from the README, and every other from somewhere, and show every picture", () => {
    const isReached = (path) =>
      links.some(({ page, target }) => target === path && (page === "README.md" || !/^docs\/[^/]*\.md$/.test(path)));
    assert.deepEqual(
      DOCS.filter((path) => !isReached(path)),
      [],
    );
  });
});
