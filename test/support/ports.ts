import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { scratchFolder } from "./cli.js";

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
