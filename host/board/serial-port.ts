import { readdir, stat } from "node:fs/promises";
import type { SerialPort } from "serialport";
import { LifterError } from "../../device/errors.js";
import type { Transport, TransportListener } from "../../device/transport.js";

export interface PortInfo {
  path: string;
  /** The maker and USB identifiers, as far as they are known. */
  description: string;
}

/** The firmware's rate, and Espruino's. */
export const USUAL_BAUDS: readonly number[] = [115200, 9600];
const CLOSE_MS: number = 500;
export const NO_SUCH_PORT: string = "no such serial port";
const MISSING: [problem: string, cure: string] = [NO_SUCH_PORT, "Plug the board in and see `lifter ports`."];
const NOT_A_PORT: [problem: string, cure: string] = ["this is not a serial port", "See `lifter ports`."];

/** What the binding says on Unix and on Windows, and what it means. */
const OPEN_FAULTS: [pattern: RegExp, problem: string, cure: string][] = [
  [/No such (file|device)|File not found/i, ...MISSING],
  [
    /Cannot lock|busy|Access denied/i,
    "the port is busy",
    "Close the program that has it open, such as the Espruino IDE, a terminal or another lifter.",
  ],
  [
    /Permission denied/i,
    "permission denied",
    "Join the group that owns the port (on Debian, `sudo usermod -aG dialout $USER`) and log in again.",
  ],
  [/Inappropriate ioctl/i, ...NOT_A_PORT],
  [/baud/i, "the port does not support this baud rate", "Give another with --baud."],
];

/** Loaded only when a port is wanted, since its native binding does not load everywhere. */
async function loadSerialPort(subject: string): Promise<typeof SerialPort> {
  try {
    return (await import("serialport")).SerialPort;
  } catch (error) {
    throw new LifterError(
      subject,
      `serial ports are unavailable, as the serialport package did not load (${(error as Error).message.split("\n")[0]})`,
      "Run `npm rebuild @serialport/bindings-cpp`, which needs Python and a C++ compiler.",
    );
  }
}

function explainOpenError(path: string, error: Error): LifterError {
  const fault = OPEN_FAULTS.find(([pattern]) => pattern.test(error.message));
  if (fault) return new LifterError(path, fault[1], fault[2]);
  return new LifterError(path, `the port did not open (${error.message})`, "Plug the board in again and retry.");
}

export async function openSerialPort(path: string, baud: number): Promise<Transport> {
  if (path === "") throw new LifterError('""', ...MISSING);
  const file = process.platform === "win32" ? undefined : await stat(path).catch(() => undefined);
  if (file && !file.isCharacterDevice()) throw new LifterError(path, ...NOT_A_PORT);
  const port = new (await loadSerialPort(path))({ path, baudRate: baud, autoOpen: false });
  await new Promise<void>((resolve, reject) => {
    port.open((error) => (error ? reject(explainOpenError(path, error)) : resolve()));
  });
  let listener: TransportListener | undefined;
  port.on("data", (bytes: Buffer) => listener?.data(bytes));
  port.on("error", (error: Error) => listener?.unplugged(error.message));
  port.on("close", (error?: Error) => listener?.unplugged(error?.message ?? "the port was closed"));
  return {
    name: path,
    baud,
    write: (bytes) => void port.write(bytes),
    listen: (next) => void (listener = next),
    async close() {
      listener = undefined;
      if (!port.isOpen) return;
      await new Promise((resolve) => {
        setTimeout(resolve, CLOSE_MS).unref();
        port.drain(resolve);
      });
      await new Promise((resolve) => port.close(resolve));
    },
  };
}

/** serialport asks udev, which containers and small systems lack. */
async function listWithoutUdev(): Promise<PortInfo[]> {
  const names = (await readdir("/dev")).filter((name) => /^(tty(S|ACM|USB|AMA)|rfcomm)\d+$/.test(name));
  return names.map((name) => ({ path: `/dev/${name}`, description: "" }));
}

/** The serial ports of this computer. It opens none of them. */
export async function listPorts(): Promise<PortInfo[]> {
  const ports = await (await loadSerialPort("ports")).list().then(
    (found) =>
      found.map(({ path, manufacturer, vendorId, productId }) => ({
        path,
        description: [manufacturer, vendorId && `${vendorId}:${productId}`].filter(Boolean).join(" "),
      })),
    (error: Error) => {
      if (process.platform === "linux") return listWithoutUdev();
      throw new LifterError("ports", `they could not be listed (${error.message})`, "Name the port yourself.");
    },
  );
  return ports.sort((a, b) => a.path.localeCompare(b.path, "en", { numeric: true }));
}
