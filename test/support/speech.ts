import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { encodeWav } from "../../host/audio/write-wav.js";
import { mixSeeds } from "../../sim/mixing.js";
import { scratchFolder } from "./cli.js";

const GLIDES = { up: [500, 2200], down: [2200, 500], flat: [1200, 1250] };

/** A whistled "word" that glides between two pitches, a little differently in each take. */
function whistle([from, to], take) {
  const random = (draw) => mixSeeds(take, draw) / 2 ** 32 - 0.5;
  const length = Math.round(2800 * (1 + 0.3 * random(-1)));
  let phase = 0;
  return Int16Array.from({ length: length + 1600 }, (_, i) => {
    const progress = Math.max(0, Math.min(1, (i - 800) / length));
    phase += (2 * Math.PI * (from + (to - from) * progress) * (1 + 0.1 * random(-2))) / 8000;
    return 6000 * Math.sin(phase) * Math.sqrt(Math.max(0, Math.sin(Math.PI * progress))) + 60 * random(i);
  });
}

/** A folder of takes of three whistled words, quick to train on, with list.tsv beside them. */
export function whistledWords(takes, firstTake = 0) {
  const folder = scratchFolder();
  const lines = [];
  for (const [word, glide] of Object.entries(GLIDES)) {
    mkdirSync(join(folder, word));
    for (let take = firstTake; take < firstTake + takes; take++) {
      const name = `${word}/${word}-${take}.wav`;
      writeFileSync(join(folder, name), encodeWav({ rate: 8000, samples: whistle(glide, take) }));
      lines.push(`${name}\t${word}\n`);
    }
  }
  writeFileSync(join(folder, "list.tsv"), lines.join(""));
  return folder;
}
