// How the board's own code steers the recogniser while no host is attached. Call these from its hooks, not from an
// interrupt. Each holds from the next frame, and returns false if the model has no such thing. docs/steering.md says more.
#ifndef STEERING_H
#define STEERING_H

#include <stdbool.h>
#include <stdint.h>

typedef enum {
  REJECTED_NO_MATCH = 1, // Nothing in the model was said.
  REJECTED_UNSURE,       // The guess may have been, so the app can ask.
  REJECTED_ASLEEP,       // A wake phrase must come first.
  REJECTED_DISABLED      // The guess was said, but it is switched off.
} rejection_reason_t;

enum { STEER_ALL = -1, STEER_USUAL_SENSITIVITY = -1, STEER_USUAL_TIME = 0, STEER_FOR_GOOD = -1 };

// The numbers of docs/internals/protocol.md.
enum { STEER_WAKE = 2, STEER_SLEEP, STEER_HOLD, STEER_TALK, STEER_WAKE_SENSITIVITY };
enum { STEER_PHRASES, STEER_COMMANDS, STEER_GROUPS, STEER_VALUES };
bool steer(int32_t order, int32_t first, int32_t second);

// A command is an intent, or a word of a whole-word model.
static inline bool steer_enable(int32_t command, bool on) { return steer(on, STEER_COMMANDS, command); }
static inline bool steer_enable_group(int32_t group, bool on) { return steer(on, STEER_GROUPS, group); }
static inline bool steer_enable_wake_phrase(int32_t phrase, bool on) { return steer(on, STEER_PHRASES, phrase); }

static inline bool steer_enable_value(int32_t slot, int32_t value, bool on) {
  return slot >= 0 && slot <= INT16_MAX && steer(on, STEER_VALUES + slot, value);
}

static inline bool steer_wake_sensitivity(int32_t phrase, int32_t sensitivity) {
  return steer(STEER_WAKE_SENSITIVITY, phrase, sensitivity);
}

static inline bool steer_wake(int32_t milliseconds) { return steer(STEER_WAKE, milliseconds, 0); }
static inline bool steer_sleep(void) { return steer(STEER_SLEEP, 0, 0); }
static inline bool steer_hold(bool held) { return steer(STEER_HOLD, held, 0); }
static inline bool steer_talk(bool pressed) { return steer(STEER_TALK, pressed, 0); }

// The frames since listening began. A frame is 10 ms.
uint32_t steer_frames(void);

#endif
