import { readFileSync } from "node:fs";
import { Command } from "commander";
import { LifterError } from "../../device/errors.js";
import { packagePath } from "../../device/package-root.js";
import { explainFileError } from "../files/file-errors.js";
import { completeHelp } from "./help.js";
import { fail } from "./output.js";

/** Each module declares one command, and imports what is slow to load only inside its action. */
type CommandModule = { register: (program: Command) => void };

// In the order of `lifter --help`.
const COMMANDS: Record<string, (() => Promise<CommandModule>) | undefined> = {
  demo: () => import("./commands/demo.js"),
  studio: () => import("./commands/studio.js"),
  compile: () => import("./commands/compile.js"),
  train: () => import("./commands/train.js"),
  calibrate: () => import("./commands/calibrate.js"),
  inspect: () => import("./commands/inspect.js"),
  methods: () => import("./commands/methods.js"),
  recognize: () => import("./commands/recognize.js"),
  listen: () => import("./commands/listen.js"),
  features: () => import("./commands/features.js"),
  mix: () => import("./commands/mix.js"),
  eval: () => import("./commands/eval.js"),
  test: () => import("./commands/test.js"),
  export: () => import("./commands/export.js"),
  deploy: () => import("./commands/deploy.js"),
  record: () => import("./commands/record.js"),
  verify: () => import("./commands/verify.js"),
  ports: () => import("./commands/ports.js"),
  bench: () => import("./commands/bench.js"),
};

function report(thrown: unknown): void {
  const error = explainFileError(thrown);
  if (error instanceof LifterError) return fail(error.message);
  const detail = error instanceof Error ? (error.stack ?? error.message) : String(error);
  fail(`internal error. Please report it with the command that you ran.\n${detail}`);
}

async function main(): Promise<void> {
  const { version, description } = JSON.parse(readFileSync(packagePath("package.json"), "utf8")) as Record<
    string,
    string
  >;
  const program = new Command("lifter").description(description).version(version);
  program.configureOutput({ outputError: (text, write) => write(text.replace(/^error:/, "lifter:")) });
  const name = process.argv[2];
  const loaders = Object.hasOwn(COMMANDS, name) ? [COMMANDS[name]] : Object.values(COMMANDS);
  for (const load of loaders) (await load?.())?.register(program);
  program.commands.forEach(completeHelp);
  await program.parseAsync();
}

process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  // A reader such as `head` that has seen enough is no fault.
  if (error.code !== "EPIPE") report(explainFileError(error, "standard output"));
  process.exit();
});
process.stderr.on("error", () => {});

await main().catch(report);
