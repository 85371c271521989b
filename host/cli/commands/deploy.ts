import { readFile } from "node:fs/promises";
import { Option, type Command } from "commander";
import type { EspruinoOptions } from "../../export/export.js";
import { addEspruinoOptions } from "../board-options.js";
import { baudOption, modelOption } from "../options.js";
import { note, print, warn } from "../output.js";

type Flags = EspruinoOptions & { port: string; baud?: number; model?: string; app?: string; recorder?: boolean };

async function run(flags: Flags): Promise<void> {
  const { deploy } = await import("../../board/deploy.js");
  const { onFile } = await import("../../files/file-errors.js");
  const { loadModel } = await import("../../model/model.js");
  const { withProgress } = await import("../progress.js");
  const { featureModel } = await import("../../model/feature-model.js");
  const { defaultFrontEnd } = await import("../../model/front-end-tables.js");
  const model = flags.recorder ? featureModel("none", defaultFrontEnd(8000)) : await loadModel(flags.model);
  const appPath = flags.app;
  const app = appPath === undefined ? undefined : await onFile(appPath, () => readFile(appPath));
  // Without --no-link, the link goes in if it fits.
  const options = { ...flags, app, link: flags.recorder ?? (flags.link ? undefined : false), onWarning: warn };
  const { version, chip, files } = await withProgress("deploying", (onProgress) =>
    deploy(flags.port, model, { ...options, onProgress }),
  );
  for (const { name, bytes } of files) await print(`${name}\t${bytes}\n`);
  const how = chip === "js" ? "as JavaScript, far slower than real time" : `on its ${chip}`;
  note(
    flags.recorder
      ? `Espruino ${version} is ready for \`lifter record\``
      : `Espruino ${version} now runs ${model.method} ${how}`,
  );
}

export function register(program: Command): void {
  const command = program
    .command("deploy")
    .description("put a model and the code that runs it on an Espruino board")
    .requiredOption("-p, --port <path>", "the serial port of its console")
    .addOption(baudOption())
    .addOption(modelOption())
    .addOption(new Option("--recorder", "no model yet: only what `lifter record` needs").conflicts(["model", "link"]))
    .option("--app <file>", "your JavaScript, to run each time the board starts");
  addEspruinoOptions(command).action(run);
}
