// Calls to the server. Addresses are relative, so each carries the token that the page's own does.
import { fromBase64 } from "../../embedded/base64.js";
import { type Model, parseModel } from "../../model/parse.js";
import type { BuildEvent, FolderState, ModelOrder } from "../api.js";

export const STOPPED: string =
  "The studio has stopped. Run `lifter studio` again, and open the address that it prints.";

export class RequestError extends Error {
  constructor(
    message: string,
    readonly status: number,
  ) {
    super(message);
  }
}

/** @param route a method and a name, such as "GET state" */
export async function ask(
  route: string,
  query: Record<string, string> = {},
  init: RequestInit = {},
): Promise<Response> {
  const [method, name] = route.split(" ");
  const response = await fetch(`${name}?${new URLSearchParams(query)}`, { method, ...init }).catch((error: Error) => {
    throw init.signal?.aborted ? error : new Error(STOPPED);
  });
  if (!response.ok) throw new RequestError(await response.text(), response.status);
  return response;
}

export async function readState(): Promise<FolderState> {
  return (await (await ask("GET state")).json()) as FolderState;
}

export interface OrderOptions {
  signal?: AbortSignal;
  onProgress?: (progress: string) => void;
  onWarning?: (message: string) => void;
}

export async function orderModel(order: ModelOrder, { signal, onProgress, onWarning }: OrderOptions): Promise<Model> {
  const response = await ask("POST model", {}, { body: JSON.stringify(order), signal });
  const reader = response.body!.pipeThrough(new TextDecoderStream()).getReader();
  for (let pending = "", part = await reader.read(); !part.done; part = await reader.read()) {
    signal?.throwIfAborted();
    const lines = (pending + part.value).split("\n");
    pending = lines.pop()!;
    for (const event of lines.map((line) => JSON.parse(line) as BuildEvent)) {
      if ("model" in event) return parseModel(fromBase64(event.model));
      if ("error" in event) throw new Error(event.error);
      if ("warning" in event) onWarning?.(event.warning);
      else onProgress?.(event.progress);
    }
  }
  throw new Error("The build broke off. See the terminal that runs the studio.");
}
