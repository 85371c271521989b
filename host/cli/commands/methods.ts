import type { Command } from "commander";
import { DEFAULT_METHOD, METHODS } from "../../model/methods.js";
import { print } from "../output.js";

export function register(program: Command): void {
  program
    .command("methods")
    .description("list the ways of coping with noise")
    .action(async () => {
      const width = Math.max(...METHODS.map(({ name }) => name.length));
      const lines = METHODS.map(
        ({ name, summary }) => `${name.padEnd(width)}  ${summary}${name === DEFAULT_METHOD ? " (default)" : ""}\n`,
      );
      await print(lines.join(""));
    });
}
