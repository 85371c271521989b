// Fresh noisy copies of the takes, each with the surroundings that a listener would come to estimate.
import { CEPSTRA } from "../../../shared/frontend/layout.js";
import {
  BELOW_WORD_EDGES,
  FEWEST_NOISE_FRAMES,
  QUIET_RANGE,
} from "../../../shared/whole-word/adaptation/vts/initial-estimate.js";
import { MICROPHONE_FAULTS } from "../../../sim/microphone-faults.js";
import { mixSpeech } from "../../../sim/mixing.js";
import {
  babble,
  bell,
  between,
  clatter,
  colouredNoise,
  type Random,
  roomResponse,
  seededRandom,
  stretch,
  waver,
} from "../../../sim/sounds.js";
import type { Observer } from "../examples.js";
import type { Example } from "../hmm.js";
import { Moments } from "../moments.js";
import type { Recording } from "../recording.js";
import { CHANNEL_VARIANCE } from "./channels.js";
import type { Environment } from "./linearisation.js";

export const NOISE_PRIOR_FRAMES: number = 15;
const PAD_SECONDS: number = 0.25;
/** The frames at each end whose deltas cannot reach the speech. */
const NOISE_FRAMES: number = 18;
const SYNTHETIC_NOISES: number = 60;
const ROOMS: number = 24;
const SHARE_AS_RECORDED: number = 0.15;
const SHARE_IN_ROOMS: number = 0.25;
const SHARE_OF_RECORDED_NOISE: number = 0.6;
const SHARE_AT_INITIAL_ESTIMATE: number = 0.4;
const [LOWEST_SNR, HIGHEST_SNR]: number[] = [-3, 30];
const SPEED_RANGE: number = 0.06;
/** For takes that hold little variety of their own. */
const [WIDE_SPEED_RANGE, SHARE_WITH_FAULTS]: number[] = [0.14, 0.25];
/** After re-estimation: the most of an unknown channel's variance that is left, and the error made per deviation of it. */
const [GREATEST_DOUBT, ERROR_PER_DOUBT]: number[] = [0.2, 0.7];

/** A third are steady, a sixth waver, a quarter are crowds and a quarter clatter. */
function synthesise(index: number, recordings: Recording[], rate: number, random: Random): Float64Array {
  const noise = colouredNoise(4 * rate, rate, random);
  const voices = recordings.map(({ samples }) => samples);
  const kind = index % 12;
  if (kind < 4) return noise;
  if (kind < 6) return waver(noise, rate, random);
  return kind < 9 ? babble(noise, voices, rate, random) : clatter(noise, rate, random);
}

/** The highest c0, smoothed as shared/whole-word/adaptation/vts/initial-estimate.ts does. */
export function peakLevel({ observations, frames }: Example, width: number): number {
  let [smoothed, peak] = [observations[0], observations[0]];
  for (let frame = 1; frame < frames; frame++)
    peak = Math.max(peak, (smoothed = (smoothed + observations[frame * width]) / 2));
  return peak;
}

export class NoisyCopies {
  /** The variances that the features of steady noise have. */
  readonly steadyVariance: Float64Array;
  private readonly random = seededRandom(2);
  private readonly rate: number;
  private readonly synthetic: Float64Array[] = [];
  private readonly rooms: Float64Array[];

  constructor(
    private readonly observer: Observer,
    private readonly recordings: Recording[],
    private readonly recorded: Int16Array[],
    private readonly speechPeak: number,
    private readonly varyWidely: boolean = false,
  ) {
    const { random } = this;
    const rate = (this.rate = observer.model.frontEnd.rate);
    this.rooms = Array.from({ length: ROOMS }, () => roomResponse(rate, random));
    const white = observer.observe({
      words: [],
      samples: Int16Array.from({ length: 10 * rate }, () => 1000 * bell(random)),
    });
    const moments = new Moments(observer.dimensions);
    for (let frame = 0; frame < white.frames; frame++) moments.add(white.observations, frame * observer.width);
    this.steadyVariance = moments.scatter().map((scatter) => scatter / white.frames);
  }

  /** `channel` is the take's own. */
  copy({ words, samples }: Recording, channel: Float64Array): { example: Example; environment: Environment } {
    const { random, rate } = this;
    const pick = <T>(choices: T[]): T => choices[Math.floor(random() * choices.length)];
    const asRecorded = random() < SHARE_AS_RECORDED;
    const speech = stretch(samples, 1 + (this.varyWidely ? WIDE_SPEED_RANGE : SPEED_RANGE) * between(random, -1, 1));
    const mixture = asRecorded
      ? { noisy: speech, gain: 1 }
      : mixSpeech(speech, {
          rate,
          noise:
            this.recorded.length > 0 && random() < SHARE_OF_RECORDED_NOISE
              ? pick(this.recorded)
              : this.syntheticNoise(),
          snr: LOWEST_SNR + (HIGHEST_SNR - LOWEST_SNR) * random() ** 1.4,
          impulse: random() < SHARE_IN_ROOMS ? pick(this.rooms) : undefined,
          pad: PAD_SECONDS,
          seed: Math.floor(random() * 2 ** 31),
        });
    const faulty = this.varyWidely && random() < SHARE_WITH_FAULTS;
    const heard = faulty ? pick(MICROPHONE_FAULTS)(mixture.noisy, rate, random) : mixture.noisy;
    const example = this.observer.observe({ words, samples: heard });
    const level = 2 * Math.log(mixture.gain) * Math.sqrt(this.observer.model.frontEnd.filters) * 128;
    // The listener never knows the channel exactly, and for its initial estimate it knows only the peak level.
    const initial = random() < SHARE_AT_INITIAL_ESTIMATE || faulty;
    const doubt = initial ? 1 : GREATEST_DOUBT * random();
    const channelVariance = CHANNEL_VARIANCE.map((variance) => doubt * variance);
    const estimate = channel.map((value, i) => value + ERROR_PER_DOUBT * Math.sqrt(channelVariance[i]) * bell(random));
    estimate[0] = initial ? peakLevel(example, this.observer.width) - this.speechPeak : estimate[0] + level;
    const noise = asRecorded ? this.quietestNoise(example) : this.paddingNoise(example);
    return { example, environment: { ...noise, channel: estimate, channelVariance } };
  }

  /** Each is made when first drawn, as a few takes do not use them all. */
  private syntheticNoise(): Float64Array {
    const index = Math.floor(this.random() * SYNTHETIC_NOISES);
    return (this.synthetic[index] ??= synthesise(index, this.recordings, this.rate, this.random));
  }

  private measureNoise(example: Example, frames: number[]): Pick<Environment, "noiseMean" | "noiseVariance"> {
    const moments = new Moments(this.observer.dimensions);
    for (const frame of frames) moments.add(example.observations, frame * this.observer.width);
    const steady = this.steadyVariance;
    const { mean, variance } = moments.toGaussian(
      steady.map((value) => 1.5 * value),
      2 * NOISE_PRIOR_FRAMES,
    );
    return {
      noiseMean: mean.subarray(0, CEPSTRA),
      noiseVariance: variance.map((value, i) => Math.max(value, steady[i])),
    };
  }

  private paddingNoise(example: Example): Pick<Environment, "noiseMean" | "noiseVariance"> {
    const lead = Array.from({ length: NOISE_FRAMES }, (_, frame) => frame);
    return this.measureNoise(example, [...lead, ...lead.map((frame) => example.frames - 1 - frame)]);
  }

  /** As shared/whole-word/adaptation/vts/initial-estimate.ts does. */
  private quietestNoise(example: Example): Pick<Environment, "noiseMean" | "noiseVariance"> {
    const levels = Array.from(
      { length: example.frames },
      (_, frame) => example.observations[frame * this.observer.width],
    );
    const ceiling = Math.min(...levels) + QUIET_RANGE;
    const quiet = [...levels.keys()].filter((frame) => levels[frame] <= ceiling);
    const noise = this.measureNoise(example, quiet);
    if (quiet.length >= FEWEST_NOISE_FRAMES) return noise;
    noise.noiseMean[0] -= BELOW_WORD_EDGES;
    return { ...noise, noiseVariance: this.steadyVariance.map((value) => 1.5 * value) };
  }
}
