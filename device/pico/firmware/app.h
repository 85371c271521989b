// What the firmware tells app.c while no host is attached. Only the first two need be defined. Each must return within
// 100 ms, or samples may be lost.
#ifndef APP_H
#define APP_H

#include "steering.h"

enum { COMMAND_WORDS = 24, COMMAND_SLOTS = 64, NO_INTENT = -1 };

// What was said. lifter_commands.h names the numbers, and confidences run from 0 to 100.
typedef struct {
  int32_t intent;
  int32_t confidence;
  uint32_t start, end;  // In frames.
  // Of a longer command, the last words.
  int32_t word_count, words[COMMAND_WORDS];
  int32_t slot_count;
  struct {
    int32_t slot, value, confidence;
  } slots[COMMAND_SLOTS];
} app_command_t;

// A slot's value, or `otherwise` if it was not given.
static inline int32_t command_value(const app_command_t *command, int32_t slot, int32_t otherwise) {
  for (int32_t i = 0; i < command->slot_count; i++) {
    if (command->slots[i].slot == slot) return command->slots[i].value;
  }
  return otherwise;
}

// Runs once, after the clocks, the serial lines and the model are ready.
void app_start(void);
// Gets each line that the board prints.
void app_heard(const char *line);
// Listening starts afresh, with everything switched on: after app_start, and whenever a host has left.
void app_listening(void);
// Runs at least once a frame.
void app_poll(void);
void app_command(const app_command_t *command);
// The guess has no words and no intent unless it is unsure or disabled.
void app_rejected(rejection_reason_t reason, const app_command_t *guess);
// `phrase` is the wake phrase that was heard, or -1.
void app_awake(bool awake, int32_t phrase);

#endif
