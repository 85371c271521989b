// The studio's files, which are those that `lifter compile` and `lifter train` read. All its writing is here.
import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { lstat, readFile, realpath, rm, rmdir, stat } from "node:fs/promises";
import { basename, dirname, extname, join, relative, sep } from "node:path";
import * as v from "valibot";
import { LifterError } from "../../device/errors.js";
import { type Audio, readAudio } from "../audio/read.js";
import { encodeWav } from "../audio/write-wav.js";
import { writeFileAtomic } from "../files/atomic.js";
import { findAudio, visibleEntries } from "../files/audio-names.js";
import { onFile } from "../files/file-errors.js";
import { addTakeFile, checkWord } from "../files/take-files.js";
import { decodeText } from "../files/text.js";
import { splitWords } from "../files/words.js";
import { LIMITS, withCommas } from "../typed/commands/limits.js";
import { type CommandFile, type Settings, STUDIO_RATE, TAKES_FOLDER, type WordTakes } from "./api.js";
import { Refusal } from "./guards.js";

/** The first that exists is used, or else the first. */
const COMMAND_FILES: string[] = ["commands.txt", "commands.yaml", "commands.yml"];
const SETTINGS_FILE: string = "lifter-studio.json";
/** Below the folder of takes. Nothing reads a folder whose name starts with a dot. */
const REMOVED_FOLDER: string = ".removed";
const MOST_TAKES: number = 2000;

export const SETTINGS = v.object({
  kind: v.picklist(["compile", "train"]),
  wake: v.pipe(v.string(), v.maxLength(LIMITS.sentenceLength)),
});

const versionOf = (bytes: Uint8Array): string => createHash("sha256").update(bytes).digest("hex");

/** No bytes for a file that is not there. */
function readSmallFile(path: string, mostBytes: number): Promise<Buffer> {
  return onFile(path, async () => {
    if (!existsSync(path)) return Buffer.alloc(0);
    const status = await stat(path);
    if (status.isFile() && status.size <= mostBytes) return readFile(path);
    throw new LifterError(path, `it is not a file of at most ${withCommas(mostBytes)} bytes`, "Move it away.");
  });
}

export class StudioFolder {
  readonly takesPath: string;
  private lastChange: Promise<unknown> = Promise.resolve();

  /** @param root a path with no link in it */
  constructor(readonly root: string) {
    this.takesPath = join(root, TAKES_FOLDER);
  }

  get commandsPath(): string {
    const paths = COMMAND_FILES.map((name) => join(this.root, name));
    return paths.find(existsSync) ?? paths[0];
  }

  /** A message with its paths as the user would type them. */
  shorten(message: string): string {
    return this.root.endsWith(sep) ? message : message.replaceAll(this.root + sep, "");
  }

  async readCommands(): Promise<CommandFile> {
    const path = this.commandsPath;
    try {
      const bytes = await readSmallFile(path, LIMITS.fileBytes);
      return { name: basename(path), text: decodeText(path, bytes), version: versionOf(bytes) };
    } catch (error) {
      if (!(error instanceof LifterError)) throw error;
      return { name: basename(path), text: "", version: "", problem: this.shorten(error.message) };
    }
  }

  /** Returns the new version. What an editor has written since `replaces` was read is not overwritten. */
  saveCommands(bytes: Buffer, replaces: string | undefined): Promise<string> {
    return this.inTurn(async () => {
      const path = await this.inside(this.commandsPath);
      decodeText(path, bytes);
      if (versionOf(await readSmallFile(path, LIMITS.fileBytes)) !== replaces)
        throw new Refusal(412, path, "it has been changed outside this page", "Choose which text to keep.");
      await writeFileAtomic(path, bytes);
      return versionOf(bytes);
    });
  }

  /** Settings that cannot be read are the default ones. */
  async readSettings(): Promise<Settings> {
    try {
      return v.parse(SETTINGS, JSON.parse(String(await readSmallFile(join(this.root, SETTINGS_FILE), 1 << 16))));
    } catch {
      return { kind: "compile", wake: "" };
    }
  }

  saveSettings(settings: Settings): Promise<void> {
    return this.inTurn(async () =>
      writeFileAtomic(await this.inside(join(this.root, SETTINGS_FILE)), `${JSON.stringify(settings, null, 2)}\n`),
    );
  }

  listTakes(): Promise<WordTakes[]> {
    return onFile(this.takesPath, async () => {
      const words: WordTakes[] = [];
      for (const { name, isFolder } of existsSync(this.takesPath) ? await visibleEntries(this.takesPath) : []) {
        const files = isFolder && !/^_.*_$/.test(name) ? await findAudio(join(this.takesPath, name)) : [];
        if (files.length > 0) words.push({ word: name, takes: files.map((file) => this.nameOf(file)) });
      }
      return words;
    });
  }

  async readTake(take: string): Promise<Audio> {
    return readAudio(await this.pathOf(take), { rate: STUDIO_RATE });
  }

  /** Returns the new take's name. */
  addTake(spoken: string, audio: Audio): Promise<string> {
    const word = splitWords(spoken).join(" ");
    checkWord(word);
    return this.inTurn(async () => {
      if ((await this.listTakes()).flatMap(({ takes }) => takes).length >= MOST_TAKES)
        throw new Refusal(413, this.takesPath, `it has ${withCommas(MOST_TAKES)} takes already`, "Remove some.");
      return this.nameOf(await addTakeFile(await this.inside(join(this.takesPath, word)), encodeWav(audio)));
    });
  }

  /** The take is not destroyed, but moved to where nothing reads it. */
  removeTake(take: string): Promise<void> {
    return this.inTurn(async () => {
      const path = await this.inside(await this.pathOf(take));
      await this.inside(dirname(path));
      const kept = await this.inside(join(this.takesPath, REMOVED_FOLDER, take.split("/")[0]));
      await onFile(path, async () => {
        await addTakeFile(kept, await readFile(path), extname(path));
        await rm(path);
      });
      // This fails, as it should, unless the word's last take has gone.
      await rmdir(dirname(path)).catch(() => {});
    });
  }

  /** Resolves once all that was asked for has been written. */
  async settled(): Promise<void> {
    await this.lastChange;
  }

  private nameOf(path: string): string {
    return relative(this.takesPath, path).split(sep).join("/");
  }

  /** Only a name from the list is believed, so no request can spell a path of its own. */
  private async pathOf(take: string): Promise<string> {
    if ((await this.listTakes()).some(({ takes }) => takes.includes(take))) return join(this.takesPath, take);
    throw new Refusal(404, JSON.stringify(take), "there is no such take", "Reload the page.");
  }

  /** Returns `path`, unless a link would carry a write there out of the folder. */
  private async inside(path: string): Promise<string> {
    let nearest = path;
    while (!(await lstat(nearest).catch(() => undefined))) nearest = dirname(nearest);
    const real = await realpath(nearest).catch(() => "");
    if (join(real, sep).startsWith(join(this.root, sep)) && real !== "") return path;
    throw new Refusal(403, path, "a link leads it out of the studio's folder", "Put a copy in the link's place.");
  }

  private inTurn<T>(change: () => Promise<T>): Promise<T> {
    const result = this.lastChange.then(change);
    this.lastChange = result.catch(() => {});
    return result;
  }
}
