import type { Command } from "commander";
import { note, print } from "../output.js";

async function run(): Promise<void> {
  const { listPorts } = await import("../../board/serial-port.js");
  const { tsvLine } = await import("../../files/tables.js");
  const ports = await listPorts();
  for (const { path, description } of ports) await print(tsvLine([path, description]));
  if (ports.length === 0)
    note("No serial ports. Plug a board in, with a cable that carries data, or use --device qemu.");
}

export function register(program: Command): void {
  program.command("ports").description("print path<TAB>description for each serial port").action(run);
}
