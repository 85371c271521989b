// What a board may add to board.h, for while no host is attached. Every function is optional.
#ifndef BOARD_COMMANDS_H
#define BOARD_COMMANDS_H

#include <stdbool.h>

#include "config.h"
#include "lifter_commands.h"
#include "steering.h"

// Listening starts afresh, with everything switched on: after board_start, and whenever a host has left.
void board_listening(void);

// Runs at least once a frame, as to read a button.
void board_poll(void);

// It has woken, or gone to sleep.
void board_awake(bool awake);

// A wake phrase was heard, before board_awake is told.
void board_wake_phrase(lifter_phrase_t phrase);

// The arrays are by lifter_slot_t, and confidences run from 0 to 100.
typedef struct {
  lifter_intent_t intent;
  bool has[LIFTER_SLOT_COUNT + 1];
  int32_t value[LIFTER_SLOT_COUNT + 1];
  int32_t slot_confidence[LIFTER_SLOT_COUNT + 1];
  int32_t confidence;
} board_command_t;

enum { BOARD_GUESSED_WORDS = 24 };

// There is a guess if it is unsure or disabled. Otherwise it has no words and no intent.
typedef struct {
  rejection_reason_t reason;
  int32_t word_count;
  const char *words[BOARD_GUESSED_WORDS];
  board_command_t guess;
} board_rejection_t;

void board_rejected(const board_rejection_t *rejection);

#if LIFTER_HAS_COMMANDS
// Acts on a typed command, after board_heard has had its words.
void board_command(const board_command_t *command);
#endif

#endif
