// The studio's files, which are those that `lifter compile` and `lifter train` read. All its writing is here.
import { createHash, randomUUID } from "node:crypto";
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
import { splitWords, wordKey } from "../files/words.js";
import { LIMITS, withCommas } from "../typed/commands/limits.js";
import { BOARDS, type CommandFile, type Settings, STUDIO_RATE, TAKES_FOLDER, type WordTakes } from "./api.js";
import { Refusal } from "./guards.js";

/** The first that exists is used, or else the first. */
const COMMAND_FILES: string[] = ["commands.txt", "commands.yaml", "commands.yml"];
const SETTINGS_FILE: string = "lifter-studio.json";
/** Below the folder of takes. Nothing reads a folder whose name starts with a dot. */
const REMOVED_FOLDER: string = ".removed";
const MOST_TAKES: number = 2000;

export const SETTINGS = v.object({
  kind: v.picklist(["compile", "train"]),
  board: v.optional(v.picklist(Object.keys(BOARDS) as Settings["board"][]), "fast"),
  wake: v.pipe(v.string(), v.maxLength(LIMITS.sentenceLength)),
  sensitivity: v.optional(v.pipe(v.number(), v.integer(), v.minValue(0), v.maxValue(100)), 50),
});

/** It is not heard, and no folder's name can have some of it. */
const SENTENCE_PUNCTUATION =
  /(?<=[\p{L}\p{M}\p{N}]["”]?)[.,;:!?…。]+(?=["”]?(\s|$))|(?<=^|\s)["“¿¡](?=[\p{L}\p{N}])|(?<=[\p{L}\p{M}\p{N}.!?])["”](?=[.,!?]*(\s|$))|(?<=\p{L}) [?!]+$/gu;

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
  /** By the keys that `removeTake` gave, so that no request spells a path. */
  private readonly removed: Map<string, { path: string; kept: string }> = new Map();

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
      return v.parse(SETTINGS, { kind: "compile", wake: "" });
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

  /** The folder's name for what was typed: that of its other takes, if they differ only in case. */
  async wordFor(typed: string): Promise<string> {
    const word = splitWords(typed).join(" ").replace(SENTENCE_PUNCTUATION, "");
    checkWord(word);
    return (await this.listTakes()).find((known) => wordKey(known.word) === wordKey(word))?.word ?? word;
  }

  /** Returns the new take's name. */
  addTake(spoken: string, audio: Audio): Promise<string> {
    return this.inTurn(async () => {
      const word = await this.wordFor(spoken);
      if ((await this.listTakes()).flatMap(({ takes }) => takes).length >= MOST_TAKES)
        throw new Refusal(413, this.takesPath, `it has ${withCommas(MOST_TAKES)} takes already`, "Remove some.");
      return this.nameOf(await addTakeFile(await this.inside(join(this.takesPath, word)), encodeWav(audio)));
    });
  }

  /** The new take has the old one's name, as a WAV file, and the old one is kept aside. Returns that name. */
  replaceTake(take: string, audio: Audio): Promise<string> {
    return this.inTurn(async () => {
      const { path } = await this.copyAside(take);
      const wav = await this.inside(`${path.slice(0, path.length - extname(path).length)}.wav`);
      const target = wav === path || !existsSync(wav) ? wav : undefined;
      if (target) await writeFileAtomic(target, encodeWav(audio));
      const written = target ?? (await addTakeFile(dirname(path), encodeWav(audio)));
      if (written !== path) await onFile(path, () => rm(path));
      return this.nameOf(written);
    });
  }

  /** The take is not destroyed, but moved to where nothing reads it. Returns a key for `restoreTake`. */
  removeTake(take: string): Promise<string> {
    return this.inTurn(async () => {
      const [{ path, kept }, key] = [await this.copyAside(take), randomUUID()];
      await onFile(path, () => rm(path));
      // This fails, as it should, unless the word's last take has gone.
      await rmdir(dirname(path)).catch(() => {});
      this.removed.set(key, { path, kept });
      return key;
    });
  }

  /** Puts a take back in its place or, if another has taken that, after the last. */
  restoreTake(key: string): Promise<void> {
    return this.inTurn(async () => {
      const { path, kept } = this.removed.get(key) ?? {};
      if (!path || !kept) throw new Refusal(404, "the take", "it is not one that was removed here", "Reload the page.");
      const bytes = await onFile(kept, async () => readFile(await this.inside(kept)));
      if (existsSync(await this.inside(path))) await addTakeFile(dirname(path), bytes, extname(path));
      else await writeFileAtomic(path, bytes);
      this.removed.delete(key);
      await rm(kept, { force: true });
    });
  }

  /** Resolves once all that was asked for has been written. */
  async settled(): Promise<void> {
    await this.lastChange;
  }

  private async copyAside(take: string): Promise<{ path: string; kept: string }> {
    const path = await this.inside(await this.pathOf(take));
    await this.inside(dirname(path));
    const aside = await this.inside(join(this.takesPath, REMOVED_FOLDER, take.split("/")[0]));
    return { path, kept: await onFile(path, async () => addTakeFile(aside, await readFile(path), extname(path))) };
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
