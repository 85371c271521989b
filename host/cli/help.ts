// What every command's help has beside its own declarations: an example, and a mark on each option that is required.
import { type Command, Help, type Option } from "commander";

export const EXAMPLES: Record<string, string> = {
  demo: "--noise engine --snr 15,5",
  studio: "--port 8080 --no-open",
  compile: 'commands.txt --wake "hey computer" -o commands.lifter',
  train: "takes -o words.lifter",
  calibrate: "--model sdcn.lifter --clean clean --noisy in-room -o room.lifter",
  inspect: "commands.lifter",
  methods: "",
  recognize: "--model commands.lifter --json order.wav",
  listen: "--model commands.lifter --sensitivity 60 kitchen.wav",
  features: "speech.wav --method ss -o speech.csv",
  mix: "speech.wav --noise pink --snr 10 -o noisy.wav",
  eval: "test.tsv --model commands.lifter --noise pink --snr 10,0 --report report.html",
  test: "tests.tsv --model commands.lifter --max-missed 5% --junit results.xml",
  export: "--target pico --model commands.lifter -o board",
  deploy: "--port /dev/ttyACM0 --model words.lifter --app app.js",
  record: "up down stop --device /dev/ttyACM0 -o takes",
  verify: "--device qemu --model commands.lifter order.wav",
  ports: "",
  bench: "--model commands.lifter kitchen.wav",
};

export function completeHelp(command: Command): void {
  command.configureHelp({
    optionDescription: (option: Option): string =>
      new Help().optionDescription(option) + (option.mandatory ? " (required)" : ""),
  });
  command.addHelpText("after", `\nExample:\n  ${`lifter ${command.name()} ${EXAMPLES[command.name()]}`.trimEnd()}`);
}
