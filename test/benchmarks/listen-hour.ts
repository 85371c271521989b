// Pipes an hour of audio through `lifter listen`, and prints its resident memory every five minutes of audio.
//
//   npx tsx test/benchmarks/listen-hour.ts [AUDIO [FLAGS OF LISTEN...]]
//
// The recording is repeated. Without one, made-up speech is used. It fails if the last reading is more than 10 % above
// the one at ten minutes.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readAudio } from "../../host/audio/read.js";
import { speechLike } from "../../sim/speech-like.js";
import { bytesOf } from "../support/audio.js";
import { startLifter } from "../support/cli.js";

const RATE = 8000;
const [path, ...flags] = process.argv.slice(2);
const samples = path ? (await readAudio(path, { rate: RATE })).samples : speechLike(RATE, 11);
const child = startLifter(["listen", "-", "--raw-rate", String(RATE), ...flags], {
  stdio: ["pipe", "pipe", "inherit"],
});
let lines = 0;
child.stdout.on("data", (text) => (lines += String(text).split("\n").length - 1));

const megabytes = [];
for (let sent = 0; megabytes.length < 12;) {
  if (!child.stdin.write(bytesOf(samples))) await once(child.stdin, "drain");
  sent += samples.length;
  if (sent < (megabytes.length + 1) * 300 * RATE) continue;
  megabytes.push(Math.round(Number(execFileSync("ps", ["-o", "rss=", "-p", String(child.pid)])) / 102.4) / 10);
}
child.stdin.end();
assert.deepEqual(await once(child, "close"), [0, null]);
console.log(`${lines} lines; resident MB every 5 minutes: ${megabytes.join(" ")}`);
assert.ok(megabytes.at(-1) <= 1.1 * megabytes[1], "memory grew");
