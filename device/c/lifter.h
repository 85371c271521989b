// Lifter: noise-robust speech recognition in fixed point. No heap, floats, globals or C library.
// Calls on one recogniser must not overlap. Separate recognisers share nothing but their model.
#ifndef LIFTER_H
#define LIFTER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct lifter lifter_t;

/** What lifter_size returns for a model that it cannot use. */
enum {
  LIFTER_NOT_A_MODEL = -1, // Or it is off a 4-byte boundary, or the processor is big-endian.
  LIFTER_MODEL_TOO_NEW = -2,
  LIFTER_MODEL_TRUNCATED = -3,
  LIFTER_MODEL_DAMAGED = -4,
  LIFTER_MODEL_INCONSISTENT = -5,
  LIFTER_METHOD_NOT_LINKED = -6,
  LIFTER_BAD_WORD_COUNT = -7
};

typedef enum {
  LIFTER_ONE_UTTERANCE, // The whole input is one utterance, and nothing is rejected.
  LIFTER_LISTENING      // Pauses end utterances, and doubtful words are rejected.
} lifter_mode_t;

/** An utterance is a result for each word and then LIFTER_END, or LIFTER_REJECTED alone. */
enum { LIFTER_END = -1, LIFTER_REJECTED = -2 };

typedef struct {
  int32_t word;       // An index into the model's words, LIFTER_END or LIFTER_REJECTED.
  uint32_t start;     // Its first frame since the reset, modulo 2^32.
  uint32_t end;       // The first frame after it.
  int32_t confidence; // 0 to 100.
} lifter_result_t;

/** The counts run from the reset, modulo 2^32. `level` is the recent peak, 0 to 32767. */
typedef struct {
  uint32_t frames, level, clipped, overruns, utterances, rejected;
} lifter_counters_t;

typedef enum {
  LIFTER_ACCEPTED,
  LIFTER_NO_MATCH, // Nothing in the model was said.
  LIFTER_UNSURE,   // The guess may have been, so the app can ask.
  LIFTER_ASLEEP,   // A wake phrase must come first.
  LIFTER_DISABLED  // The guess was said, but it is switched off.
} lifter_reason_t;

enum { LIFTER_ALL = -1, LIFTER_USUAL_SENSITIVITY = -1, LIFTER_USUAL_TIME = 0, LIFTER_FOR_GOOD = -1 };

enum { LIFTER_CEPSTRA = 13, LIFTER_TRACE_STAGES = 6 };

/**
 * Checks a model and returns the bytes of memory that it needs, or a negative error.
 * `words` is the exact number of words in each utterance, up to 24, or 0 for any number.
 */
int32_t lifter_size(const void *model, size_t model_bytes, int words);

/**
 * Builds a recogniser in `memory`, which is aligned for a pointer, and starts it listening. The model is read in
 * place from then on. Returns NULL if lifter_size fails, or the memory is too small or misaligned.
 */
lifter_t *lifter_init(void *memory, size_t memory_bytes, const void *model, size_t model_bytes, int words);

/** Starts a new input, forgetting the environment. */
void lifter_reset(lifter_t *lifter, lifter_mode_t mode);

/** While listening: from 0, which rejects nearly all, to 100, which rejects nothing. It starts at 50. */
void lifter_set_sensitivity(lifter_t *lifter, int sensitivity);

/** Takes samples up to the end of the next frame, does that frame's work, and returns how many it took. */
size_t lifter_push(lifter_t *lifter, const int16_t *samples, size_t count);

/** Once the input has ended, does a frame's worth of the work left. Call until false, then reset. */
bool lifter_finish(lifter_t *lifter);

/** Takes the oldest result, if there is one. Take them all after each lifter_push or lifter_finish. */
bool lifter_next(lifter_t *lifter, lifter_result_t *result);

/**
 * What a typed command meant, from lifter_next giving its LIFTER_END until the next push or finish. The export's
 * lifter_commands.h names the numbers. The intent is -1 if there is none, and lifter_slot false for an absent slot.
 */
int32_t lifter_intent(const lifter_t *lifter);
bool lifter_slot(const lifter_t *lifter, int32_t slot, int32_t *value);

/** From 0 to 100, for a slot of the command or of the guess, or -1 for an absent one. */
int32_t lifter_slot_confidence(const lifter_t *lifter, int32_t slot);

/** These hold in the same way after LIFTER_REJECTED. After LIFTER_END in one utterance, the reason marks a doubt. */
lifter_reason_t lifter_reason(const lifter_t *lifter);
/** The best guess's words from index 0, and then -1. */
int32_t lifter_guessed_word(const lifter_t *lifter, int32_t index);
int32_t lifter_guessed_intent(const lifter_t *lifter);
bool lifter_guessed_slot(const lifter_t *lifter, int32_t slot, int32_t *value);

/** False while a model waits for its wake phrase. It changes within lifter_next, even when that returns false. */
bool lifter_is_awake(const lifter_t *lifter);
/** The phrase that woke it last, or -1 if the app did or none has. A model with nothing else reports only words. */
int32_t lifter_wake_phrase(const lifter_t *lifter);

// Steering. Each order holds from the next frame, so it may be given between two calls of lifter_next. It returns
// false, and changes nothing, if the model has no such thing or the mode is not LIFTER_LISTENING. To stay small, a
// whole-word model's export has these functions only with --steering, or with LIFTER_STEERING defined as 1.

/**
 * Switches an intent, or a word of a whole-word model. What is off still competes, so saying it is rejected and not
 * taken for another. LIFTER_ALL stands for every command, value or phrase. Switches outlast a reset.
 */
bool lifter_enable(lifter_t *lifter, int32_t command, bool on);
bool lifter_enable_group(lifter_t *lifter, int32_t group, bool on);
bool lifter_enable_value(lifter_t *lifter, int32_t slot, int32_t value, bool on);
bool lifter_enable_wake_phrase(lifter_t *lifter, int32_t phrase, bool on);
/** From 0 to 100, or LIFTER_USUAL_SENSITIVITY for what the model says. */
bool lifter_set_wake_sensitivity(lifter_t *lifter, int32_t phrase, int sensitivity);

/** Needs no wake phrase for up to an hour, for LIFTER_USUAL_TIME, or LIFTER_FOR_GOOD. */
bool lifter_wake(lifter_t *lifter, int32_t milliseconds);
bool lifter_sleep(lifter_t *lifter);
/** While held it hears and learns nothing, and its time awake stands still. Go on pushing samples. */
bool lifter_hold(lifter_t *lifter, bool held);
/** Push-to-talk. All from the press to the release is one utterance, even if it is asleep or held. */
bool lifter_talk(lifter_t *lifter, bool pressed);

/** The environment, which is what has been learned of the noise and the channel: `*count` integers to copy and keep. */
const int32_t *lifter_environment(const lifter_t *lifter, size_t *count);

/** Starts a new input from an environment of the same model. False, with no change, if the count is wrong. */
bool lifter_resume(lifter_t *lifter, lifter_mode_t mode, const int32_t *environment, size_t count);

/** Counts one loss of samples. */
void lifter_note_overrun(lifter_t *lifter);

void lifter_counters(lifter_t *lifter, lifter_counters_t *counters);

/** The LIFTER_CEPSTRA compensated cepstra, in Q7, that the last push or finish made, or NULL if it made none. */
const int16_t *lifter_cepstra(const lifter_t *lifter);

/** For checking a port: one hash per stage of the last push or finish, before lifter_next. False if it did no frame. */
bool lifter_trace(lifter_t *lifter, int32_t trace[LIFTER_TRACE_STAGES]);

#ifdef __cplusplus
}
#endif

#endif
