// What `lifter export` attaches to the code in flash: these settings, their tables, and then the model.
#ifndef SETTINGS_H
#define SETTINGS_H

#include <stdint.h>

enum { MICROPHONE_ANALOGUE, MICROPHONE_I2S };
enum { ACTION_HIGH, ACTION_LOW, ACTION_TOGGLE, ACTION_PULSE, ACTION_PWM };
// Whether the microphone is heard between presses of the button.
enum { BUTTON_ALONE, BUTTON_TOO };
enum { LED_PIN = 25, RULE_TERMS = 24 };

// What a rule's terms are: a run of words; an intent or -1 for any, and then pairs of a slot and its amount; or none.
enum { WHEN_WORDS, WHEN_MEANING, WHEN_AWAKE, WHEN_ASLEEP, WHEN_REJECTED, WHEN_UNSURE, WHEN_BUTTON };
// The last terms of ACTION_PWM: a slot, and its amounts for always low and for always high.
enum { PWM_SLOT = RULE_TERMS - 3, PWM_NONE, PWM_FULL };

typedef struct {
  uint32_t pin, action, when;
  int32_t term_count;
  int32_t terms[RULE_TERMS];
} Rule;

// A slot's values follow its name among the names. If `digits` is not 0, its value is amount * digits / 10^decimals.
typedef struct {
  int32_t name, digits, decimals;
} Slot;

typedef struct {
  int32_t model_bytes;
  int32_t work_bytes;  // The least RAM in which the model runs.
  int32_t words;
  int32_t sensitivity;
  int32_t microphone;
  int32_t gain_bits;
  int32_t rule_count;
  int32_t name_count;
  const Slot *slots;
  const char *const *names;  // The intents' come first, and the wake phrases' last.
  const uint32_t *model;
  Rule rules[];
} Settings;

extern const Settings settings;

#endif
