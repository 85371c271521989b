import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import tseslint from "typescript-eslint";

/** Forbids the files of `folder` to import what `regex` matches. */
const layer = (folder, regex, message) => ({
  files: [`${folder}/**/*.ts`],
  rules: { "no-restricted-imports": ["error", { patterns: [{ regex, message }] }] },
});

export default defineConfig(
  { ignores: ["dist"] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    files: ["{shared,device,sim,host}/**/*.ts"],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: { "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }] },
  },
  layer("shared", "^[^.]|\\.\\./(device|sim|host|test)/", "shared/ imports nothing from outside itself."),
  layer("device", "\\.\\./(sim|host|test)/", "device/ may import only shared/."),
  layer("sim", "\\.\\./(host|test)/", "sim/ may import only shared/ and device/."),
  layer("host", "\\.\\./test/", "host/ may not import tests."),
);
