// A household's commands, and sentences that are near them but are not among them.
const each = (firsts, lasts) => firsts.flatMap((first) => lasts.map((last) => `${first} ${last}`));

export const HOOD_COMMANDS = [
  ...each(["turn on", "turn off"], ["the fan", "the light"]),
  ...each(["set the fan to"], ["low", "medium", "high"]),
  ...each(["make the light"], ["brighter", "warmer"]),
  ...[
    "start the timer",
    "cancel the timer",
    "reset the filter",
    "boost the fan",
    "lock the controls",
    "start night mode",
  ],
];

export const HOUSE_COMMANDS = [
  ...HOOD_COMMANDS,
  ...["unlock the front door", "open the garage", "start the oven", "start cleaning", "arm the alarm"],
  ...["turn on the heating", "raise the blinds", "play the next song", "call the nurse", "water the plants"],
  ...["increase the volume", "enable guest mode", "close the window", "switch on the kettle", "move the bed up"],
];

export const NEAR_MISSES = [
  // Opposites.
  ...[
    "lock the front door",
    "close the garage",
    "stop the oven",
    "stop cleaning",
    "disarm the alarm",
    "turn off the heating",
  ],
  ...["lower the blinds", "play the last song", "decrease the volume", "disable guest mode", "open the window"],
  ...["switch off the kettle", "move the bed down", "unlock the controls", "stop night mode", "make the light dimmer"],
  // Negations.
  ...each(["don't", "do not"], ["open the garage", "start the oven", "call the nurse", "turn on the fan"]),
  ...[
    "never unlock the front door",
    "I won't start cleaning",
    "no need to water the plants",
    "you must not arm the alarm",
  ],
  // Another word.
  ...[
    "unlock the back door",
    "open the carriage",
    "start the engine",
    "start reading",
    "call the police",
    "water the lawn",
  ],
  ...[
    "turn on the van",
    "turn off the night",
    "set the fan to slow",
    "reset the timer",
    "boost the heat",
    "raise the blinders",
  ],
  ...["play the next show", "close the wardrobe", "switch on the kitchen", "move the head up", "cancel the order"],
  // A part, or more.
  ...["the front door", "turn on the", "start the", "the next song", "start the oven tomorrow morning"],
  ...["did you close the window", "open the garage if it rains"],
];

export const NUMBER_COMMAND = "set a timer for {1..99:n} minutes";
export const NUMBERS = [
  13, 14, 15, 16, 17, 18, 19, 30, 40, 50, 60, 70, 80, 90, 2, 5, 9, 12, 20, 25, 38, 46, 59, 64, 73,
];
export const VOICES = ["awb", "kal16", "rms", "slt"];
