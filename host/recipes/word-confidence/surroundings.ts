// What is heard besides commands: talk by readers whom the background never had, music, household sounds and noise.
import { join } from "node:path";
import { seededRandom } from "../../../sim/sounds.js";
import { resampleAudio } from "../../audio/read.js";
import { listRecordings } from "../../files/dataset.js";
import { readers, samplesOf } from "../background/corpus.js";
import { musicPlayer } from "../english/music.js";
import { atLevel } from "./sounds.js";

/** Recordings of each kind, all at a command's level. */
export type Surroundings = Record<"talk" | "music" | "sounds" | "noises", Int16Array[]>;

const RATE: number = 16000;
const [PIECES_OF_MUSIC, SECONDS_OF_A_PIECE]: number[] = [120, 10];

export async function loadSurroundings(
  speech: string,
  noises: string,
  font: string,
): Promise<Record<number, Surroundings>> {
  const [play, random] = [musicPlayer(font, RATE), seededRandom(7)];
  const piece = (): Int16Array =>
    atLevel(
      Float64Array.from(play(SECONDS_OF_A_PIECE * RATE, random), (sample) => 30000 * sample),
      RATE,
    );
  const all: Surroundings = {
    talk: (await samplesOf(await readers(speech, 3, true), RATE)).filter(({ length }) => length > 3 * RATE),
    music: Array.from({ length: PIECES_OF_MUSIC }, piece),
    sounds: await samplesOf(await listRecordings(join(speech, "train/sounds")), RATE),
    noises: await samplesOf(await listRecordings(noises), RATE),
  };
  const at = (rate: number): Surroundings => {
    const convert = (part: Int16Array[]): Int16Array[] =>
      part.map((samples) => atLevel(resampleAudio({ rate: RATE, samples }, rate).samples, rate));
    return {
      talk: convert(all.talk),
      music: convert(all.music),
      sounds: convert(all.sounds),
      noises: convert(all.noises),
    };
  };
  return { 8000: at(8000), 16000: at(16000) };
}
