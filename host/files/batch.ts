import { LifterError } from "../../device/errors.js";

export interface BatchOptions {
  /** Told of each file that cannot be read, after which the batch goes on. Without it, the first such file throws. */
  onError?: (error: LifterError) => void;
  onProgress?: (done: number, total: number, label?: string) => void;
}

/** The result of reading one file of a batch, or undefined if the file is bad and `onError` has been told. */
export async function unlessBad<T>({ onError }: BatchOptions, read: () => Promise<T>): Promise<T | undefined> {
  try {
    return await read();
  } catch (error) {
    if (!(error instanceof LifterError) || !onError) throw error;
    onError(error);
    return undefined;
  }
}
