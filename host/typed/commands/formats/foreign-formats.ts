// Formats that are not read, but are named, so that their lines are never taken for commands.
import type { Reporter } from "../source.js";

const REWRITE: string = "Write its sentences one on each line, with (a|b) for a choice and [a] for an optional part.";

const FORMATS: [pattern: RegExp, name: string, cure?: string][] = [
  [/^ *#JSGF\b|^(public )?<[\w.]+> *=.*; *$/m, "a JSGF grammar"],
  [/^\s*#ABNF\b|<grammar[\s>]/, "an SRGS grammar"],
  [/^<?[\w-]+>? *::=/m, "a BNF grammar"],
  [/^FSG_BEGIN\b/m, "a PocketSphinx FSG grammar"],
  [/^\\data\\$/m, "an ARPA language model"],
  [/^<s> .* <\/s>/m, "a Sphinx transcript", "Remove the <s> and </s> round each sentence."],
  [/^\s*\{\\rtf/, "an RTF document", "Save it as plain text."],
  [/^\s*<(\?xml|!doctype|html)\b/i, "XML or HTML", "Save the commands as plain text, or as CSV."],
  [/^CONFIG_\w\w_SPEECH_COMMAND_ID\d+=/m, "ESP-SR's sdkconfig, which has phones and no words", "Give commands_en.txt."],
  [/"interactionModel" *:/, "an Alexa skill's interaction model"],
  [/"userSays" *:|"trainingPhrases" *:|"isTemplate" *:/, "a Dialogflow intent"],
  [/^nlu: *$|^## intent:|"rasa_nlu_data"/m, "Rasa's training data"],
  [/^type: intent *$/m, "a Snips dataset"],
  [/^esphome: *$/m, "an ESPHome configuration", "Give the commands, and then run `lifter export --target esphome`."],
  [/^#include *[<"]/m, "C source code", "Copy its commands into a text file, one on each line."],
  [/^[^\t\n#]+\.(wav|flac|mp3|ogg)[\t,]/im, "a list of recordings", "Give it with --takes."],
  [
    /^(?:;;;.*\n|\n)*(?:[^\s=]+[ \t]+(?:(?:[AEIOU][AEHORWY][012]?|[CDHJSTZ]H|NG|[BDFGKLMNPRSTVWYZ]) ?){2,40}(?:\n|$)){2}/,
    "a pronouncing dictionary",
    "Give it with --pronunciations, beside a file of commands.",
  ],
];

export function refuseForeignFormat(text: string, report: Reporter): void {
  const [, name, cure = REWRITE] = FORMATS.find(([pattern]) => pattern.test(text)) ?? [];
  if (name) throw report.error(0, `it is ${name}, and cannot be read as commands`, cure);
}
