// A stand-in for an Espruino board, for where the real one is not to be had: V8 without the built-ins that Espruino
// lacks, behind a console, a Storage, a Waveform and a clock that the test moves.
import { createContext, runInContext } from "node:vm";
import { crc32 } from "node:zlib";

const REMOVE_MISSING = `
  for (const name of ["imul", "clz32", "trunc", "fround", "log2"]) delete Math[name];
  const TypedArray = Object.getPrototypeOf(Int8Array);
  delete TypedArray.from, delete TypedArray.of, delete TypedArray.prototype.copyWithin;
  for (const name of ["Map", "Set", "Symbol", "Proxy", "Reflect", "BigInt", "WebAssembly"]) delete globalThis[name];
  globalThis.global = globalThis;`;
const text = (bytes) => Buffer.from(bytes).toString("latin1");
const bytesOf = (data) => (typeof data === "string" ? Buffer.from(data, "latin1") : data);
const storedBytes = (bytes) => 32 + ((bytes.length + 3) & ~3);

function emitter(object) {
  let listeners = [];
  return Object.assign(object, {
    on: (event, listener) => void listeners.push([event, listener]),
    removeListener: (_, gone) => void (listeners = listeners.filter(([, listener]) => listener !== gone)),
    removeAllListeners: () => void (listeners = []),
    emit: (name, data) => listeners.forEach(([event, listener]) => event === name && listener(data)),
  });
}

/** It is also the transport to its own serial port. */
export class MockEspruino {
  name = "mock";
  files = new Map();
  printed = [];
  waveforms = [];
  seconds = 0;
  /** Sees the bytes of each write to Storage, and may damage them. */
  onWrite = () => {};

  constructor({ storageBytes = 400_000, ramBytes = 160_000, cpuid = undefined } = {}) {
    Object.assign(this, { storageBytes, ramBytes, cpuid });
    this.reboot();
  }

  reboot() {
    Object.assign(this, { modules: new Map(), timers: new Set(), console: "Serial1", line: "" });
    this.serial = emitter({ write: (bytes) => this.listener?.data(Uint8Array.from(bytes)) });
    this.context = createContext(this.globals());
    this.run(REMOVE_MISSING);
    for (const boot of [".boot0", ".boot1", ".boot2", ".boot3"])
      if (this.files.has(boot)) this.run(text(this.files.get(boot)));
  }

  run(code) {
    return runInContext(code, this.context);
  }

  /** Moves the clock on, and runs the timers that are due. */
  wait(seconds) {
    this.seconds += seconds;
    for (const timer of [...this.timers]) if (timer.at <= this.seconds && this.timers.delete(timer)) timer.action();
  }

  listen(listener) {
    this.listener = listener;
  }

  write(bytes) {
    setImmediate(() => {
      if (this.console === null) this.serial.emit("data", text(bytes));
      else for (const key of text(bytes)) this.type(key);
      this.wait(0);
    });
  }

  async close() {
    await new Promise(setImmediate);
  }

  type(key) {
    this.line = (this.line + key).split("\x1b[2H").at(-1);
    if (key !== "\n") return;
    const line = this.line.replaceAll("\x10", "");
    this.line = "";
    try {
      this.run(line);
    } catch (error) {
      this.serial.write(Buffer.from(`Uncaught ${error}\r\n`));
    }
  }

  storage() {
    const used = () => [...this.files.values()].reduce((sum, bytes) => sum + storedBytes(bytes), 0);
    return {
      read: (name) => (this.files.has(name) ? text(this.files.get(name)) : undefined),
      erase: (name) => void this.files.delete(name),
      compact() {},
      getStats: () => ({ freeBytes: this.storageBytes - used(), trashBytes: 0 }),
      write: (name, data, at, size) => {
        if (at === 0) this.files.set(name, Buffer.alloc(size, 255));
        if (used() > this.storageBytes) throw new Error("Unable to find or create file");
        const bytes = bytesOf(data);
        this.onWrite(bytes, name);
        this.files.get(name).set(bytes, at);
      },
    };
  }

  require(name) {
    if (name === "Storage") return this.storage();
    if (!this.files.has(name)) throw new Error(`Module "${name}" not found`);
    if (!this.modules.has(name)) {
      this.modules.set(name, emitter({}));
      this.run(`(function(exports){${text(this.files.get(name))}})`)(this.modules.get(name));
    }
    return this.modules.get(name);
  }

  globals() {
    const { waveforms } = this;
    const memory = { free: this.ramBytes / 16, total: this.ramBytes / 16, blocksize: 16, rx: { total: 1024 } };
    return {
      A0: "pin A0",
      Serial1: this.serial,
      atob,
      btoa,
      getTime: () => this.seconds,
      load: () => this.reboot(),
      peek32: (address) => (address === 0xe000ed00 && this.cpuid) || this.run("throw new Error('bus fault')"),
      print: (...parts) => (
        this.printed.push(parts.join(" ")),
        this.serial.write(Buffer.from(`${parts.join(" ")}\r\n`))
      ),
      process: {
        env: {},
        version: "2v29",
        memory: () => ({ ...memory, ...(this.cpuid && { flash_start: 0 }) }),
      },
      require: (name) => this.require(name),
      setTimeout: (action, ms, argument) => {
        const timer = { action: () => action(argument), at: this.seconds + ms / 1000 };
        this.timers.add(timer);
        return timer;
      },
      clearTimeout: (timer) => this.timers.delete(timer),
      Modules: { getCached: () => [...this.modules.keys()], removeCached: (name) => this.modules.delete(name) },
      Waveform: function (samples) {
        const startInput = (pin, rate) => Object.assign(this, { pin, rate, samples, running: true });
        waveforms.push(Object.assign(emitter(this), { startInput, stop: () => (this.running = false) }));
      },
      E: {
        CRC32: (data) => crc32(bytesOf(data)),
        getAddressOf: () => 0,
        getConsole: () => this.console,
        setConsole: (name) => void (this.console = name),
        toArrayBuffer: (data) => Uint8Array.from(bytesOf(data)).buffer,
        toFlatString: ({ count }) => "\0".repeat(count),
        toString: text,
        toUint8Array: (data) => Uint8Array.from(bytesOf(data)),
      },
    };
  }
}
