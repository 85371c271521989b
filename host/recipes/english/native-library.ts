// The recipe's heavy arithmetic and its music come from libraries of the system.
import koffi, { type LibraryHandle } from "koffi";
import { LifterError } from "../../../device/errors.js";

// oneDNN keeps large buffers on the stack.
koffi.config({ sync_stack_size: 1 << 24 });

/** Opens the first of `files` that is there. */
export function loadLibrary(name: string, files: string[], debianPackage: string): LibraryHandle {
  for (const file of files) {
    try {
      return koffi.load(file);
    } catch {
      continue;
    }
  }
  throw new LifterError(name, "this library is not installed", `On Debian or Ubuntu, install ${debianPackage}.`);
}
