// The page is built from nodes, never from markup, so the user's words stay text.

export function byId<T extends HTMLElement = HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

export function make<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;
export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** A place for messages. */
export class Notes {
  private readonly element: HTMLElement;

  constructor(id: string) {
    this.element = byId(id);
  }

  clear(): void {
    this.element.replaceChildren();
  }

  add(message: string, kind: "plain" | "warning" | "fault" = "plain", ...after: Node[]): void {
    if ([...this.element.children].some(({ textContent }) => textContent === message)) return;
    this.element.append(make("p", { className: kind }, message, ...after));
  }

  /** Starts an action of the user's, and shows why it failed if it does. */
  attempt(action: () => Promise<void>): void {
    this.clear();
    action().catch((error: unknown) => this.add(messageOf(error), "fault"));
  }
}

/** Lets a button stand for a hidden file input, which can then be given the same file twice. */
export function onChosenFiles(buttonId: string, inputId: string, use: (files: File[]) => void): void {
  const input = byId<HTMLInputElement>(inputId);
  byId(buttonId).onclick = () => input.click();
  input.onchange = () => {
    const files = [...(input.files ?? [])];
    input.value = "";
    if (files.length > 0) use(files);
  };
}

/** The innermost zone gets the drop. */
export function onDroppedFiles(zone: HTMLElement, shown: HTMLElement, use: (files: File[]) => void): void {
  zone.ondragover =
    zone.ondragleave =
    zone.ondrop =
      (event) => {
        if (!event.dataTransfer?.types.includes("Files")) return;
        event.preventDefault();
        event.stopPropagation();
        shown.classList.toggle("dropping", event.type === "dragover");
        if (event.type === "drop" && event.dataTransfer.files.length > 0) use([...event.dataTransfer.files]);
      };
}

export function saveAs(name: string, content: Blob): void {
  const href = URL.createObjectURL(content);
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Stops whatever was playing. */
export async function play(sound: Blob): Promise<void> {
  const player = byId<HTMLAudioElement>("player");
  URL.revokeObjectURL(player.src);
  player.src = URL.createObjectURL(sound);
  await player.play().catch((error: Error) => {
    if (error.name !== "AbortError") throw error;
  });
}
