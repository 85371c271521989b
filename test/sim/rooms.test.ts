import assert from "node:assert/strict";
import { simulateRoom } from "../../sim/rooms.js";
import { seededRandom } from "../../sim/sounds.js";

const RATE = 16000;
const energyOf = (samples) => samples.reduce((sum, sample) => sum + sample * sample, 0);
const rooms = (settings) =>
  [1, 2, 3, 4, 5, 6].map((seed) => simulateRoom({ rate: RATE, ...settings }, seededRandom(seed)));

describe("a simulated room", () => {
  it("rings for the time that was asked, by Schroeder's integral", () => {
    for (const reverberation of [0.3, 0.8]) {
      for (const response of rooms({ distance: 3, reverberation })) {
        const whole = energyOf(response);
        const secondsTo = (decibels) => {
          let left = whole;
          return response.findIndex((sample) => (left -= sample * sample) < whole / 10 ** (decibels / 10)) / RATE;
        };
        const measured = 3 * (secondsTo(30) - secondsTo(10));
        assert.ok(measured > 0.7 * reverberation && measured < 1.15 * reverberation, `${measured} s`);
      }
    }
  });

  it("loses about 6 dB of direct sound against its echoes for each doubling of the distance", () => {
    const directShare = (distance) =>
      rooms({ distance, reverberation: 0.5 })
        .map((response) => 10 * Math.log10(energyOf(response.subarray(0, 8)) / energyOf(response.subarray(800))))
        .reduce((sum, decibels) => sum + decibels / 6, 0);
    assert.ok(Math.abs(directShare(0.75) - directShare(3) - 12) < 3, `${directShare(0.75) - directShare(3)} dB`);
  });
});
