import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { openSerialPort } from "../../host/board/serial-port.js";
import { scratchFolder, startLifter } from "./cli.js";

/** Two new pseudo-terminals, wired to each other by socat. Stopping it unplugs both. */
export async function joinedPorts() {
  const folder = scratchFolder();
  const ports = [join(folder, "host"), join(folder, "board")];
  const child = spawn("socat", [`pty,rawer,link=${ports[0]}`, `pty,rawer,link=${ports[1]}`], { stdio: "ignore" });
  const ended = once(child, "close");
  while (!ports.every(existsSync) && child.exitCode === null) await sleep(5);
  const stop = async () => {
    child.kill();
    await ended;
  };
  return { ports, stop };
}

/** Puts `board`, a transport such as a virtual board, at the far end of a real serial port. */
export async function boardOnPort(board) {
  const { ports, stop: stopPorts } = await joinedPorts();
  const line = await openSerialPort(ports[1], 115200);
  line.listen({ data: (bytes) => board.write(bytes), unplugged() {} });
  board.listen({ data: (bytes) => line.write(bytes), unplugged() {} });
  const stop = async () => {
    await line.close();
    await stopPorts();
  };
  return { port: ports[0], stop };
}

/** Runs `lifter` without blocking this process, which may be playing the board. */
export async function lifterAside(args, onStart = () => {}, options = {}) {
  const child = startLifter(args, options);
  const result = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) child[name].on("data", (text) => (result[name] += text));
  onStart(child);
  const [status] = await once(child, "close");
  return { status, ...result };
}
