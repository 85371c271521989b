import { type Command, InvalidArgumentError, Option } from "commander";
import { MAX_WORDS } from "../../shared/listening/results.js";

type Parser<T> = (text: string) => T;

const DECIMAL: RegExp = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

export function numberIn(least: number, most: number): Parser<number> {
  return (text) => {
    const value = DECIMAL.test(text.trim()) ? Number(text) : NaN;
    if (!(value >= least && value <= most)) throw new InvalidArgumentError(`Give a number from ${least} to ${most}.`);
    return value;
  };
}

export function integerIn(least: number, most: number): Parser<number> {
  return (text) => {
    const value = DECIMAL.test(text.trim()) ? Number(text) : NaN;
    if (!Number.isInteger(value) || value < least || value > most) {
      throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`);
    }
    return value;
  };
}

/** Comma-separated values, each at most once. */
export function listOf<T>(parse: Parser<T>): Parser<T[]> {
  return (text) => {
    const items = text.split(",").filter((item) => item.trim() !== "");
    if (items.length === 0) throw new InvalidArgumentError("Give at least one value.");
    return [...new Set(items.map((item) => parse(item.trim())))];
  };
}

export function modelOption(): Option {
  return new Option("-m, --model <file>", "the model (default: the bundled digit model)");
}

export function deviceOption(): Option {
  return new Option("-d, --device <device>", "where to compute: sim, qemu or a serial port's path").default("sim");
}

export function padOption(seconds: number): Option {
  const option = new Option("--pad <seconds>", "time without speech to add at each end");
  return option.argParser(numberIn(0, 60)).default(seconds);
}

export function seedOption(): Option {
  return new Option("--seed <n>", "chooses the room and the stretches of noise")
    .argParser(integerIn(0, 2 ** 31 - 1))
    .default(1);
}

export function addRoomOptions(command: Command): Command {
  return command
    .option("--impulse <file>", "the impulse response of a room or a microphone")
    .option("--distance <metres>", "speak from this far away, in a simulated living room", numberIn(0.1, 10))
    .option("--rival <audio>", "a file, folder or manifest of someone else's talk, to add")
    .option("--rival-level <dB>", "of that talk beside the speech (default: -15)", numberIn(-60, 20));
}

export function baudOption(): Option {
  const option = new Option("--baud <rate>", "a serial port's rate (default: 115200, then 9600)");
  return option.argParser(integerIn(300, 12_000_000));
}

export function wordsOption(): Option {
  const option = new Option("--words <n>", "the exact number of words in each utterance (default: any number)");
  return option.argParser(integerIn(1, MAX_WORDS));
}

export function pauseOption(): Option {
  const text = "the longest pause within a command, which is also the wait after one that may go on";
  return new Option("--pause <seconds>", text).argParser(numberIn(0.1, 5));
}

export const collect = (value: string, values: string[] = []): string[] => [...values, value];

export function wakeSensitivityOption(): Option {
  const option = new Option("--wake-sensitivity <phrase=n>", "one wake phrase's own, from 0 to 100; repeatable");
  return option.argParser((text, given: Record<string, number> = {}) => {
    const [, phrase, number] = /^(.+)=([^=]*)$/s.exec(text) ?? [];
    if (!phrase) throw new InvalidArgumentError("Give a wake phrase and a number, as in computer=70.");
    return { ...given, [phrase]: integerIn(0, 100)(number) };
  });
}

export function intentsOption(): Option {
  const text = "obey only these intents, groups or words, and of a list only these values, as slot=value";
  return new Option("--intents <names>", text).argParser((names, before?: string) => {
    if (!/[^\s,]/.test(names)) throw new InvalidArgumentError("Give at least one name.");
    return before === undefined ? names : `${before},${names}`;
  });
}
