// Speech recognition with the model that this library was exported with.
#ifndef LIFTER_ARDUINO_H
#define LIFTER_ARDUINO_H

// The C library has a folder of its own, since some file systems cannot tell lifter.h from Lifter.h.
#include "core/lifter.h"
#include "core/lifter_model.h"

/** It holds all of the recogniser's memory, so make it a global. */
class Lifter {
 public:
  enum Event { Nothing, Heard, Woke, Slept, Rejected };

  /** `sampleRate` is that of what you will write: LIFTER_SAMPLE_RATE, or twice that. False for any other. */
  bool begin(long sampleRate = LIFTER_SAMPLE_RATE);
  /** From 0, which rejects nearly all, to 100, which rejects nothing. Call it after begin(), which makes it 50. */
  void setSensitivity(int sensitivity);

  /** Queues samples, and returns how many there was room for. One interrupt or task may call it at any time. */
  size_t write(const int16_t *samples, size_t count);
  /** Works through the queue until something happens. Call it from loop(), at least ten times a second. */
  Event poll();

  // What was heard. These hold from poll() returning Heard until it is next called.
  /** The words, with spaces between, in UTF-8. */
  const char *text() const { return rejected_ ? "" : text_; }
  /** From 0 to 100. */
  int confidence() const { return confidence_; }
  lifter_intent_t intent() const { return lifter_ ? (lifter_intent_t)lifter_intent(lifter_) : LIFTER_NO_INTENT; }
  const char *intentName() const { return lifter_intent_name(intent()); }
  bool has(lifter_slot_t slot) const { return lifter_ && lifter_slot(lifter_, slot, NULL); }
  /** One of the slot's enum, or -1 if it was not given. */
  int32_t value(lifter_slot_t slot) const;
  /** NULL for a slot of numbers, or one that was not given. */
  const char *valueName(lifter_slot_t slot) const { return lifter_value_name(slot, value(slot)); }
  /** What a slot of numbers holds, or 0 if it was not given. */
  double number(lifter_slot_t slot) const { return has(slot) ? lifter_value_number(slot, value(slot)) : 0; }
  /** From 0 to 100, for a slot of the command or of the guess, or -1 if it was not given. */
  int confidence(lifter_slot_t slot) const { return lifter_ ? (int)lifter_slot_confidence(lifter_, slot) : -1; }

  // These, and confidence(), hold in the same way after Rejected. There is a guess if it is unsure or disabled.
  lifter_reason_t reason() const { return lifter_ ? lifter_reason(lifter_) : LIFTER_ACCEPTED; }
  const char *guessedText() const { return rejected_ ? text_ : ""; }
  lifter_intent_t guessedIntent() const {
    return lifter_ ? (lifter_intent_t)lifter_guessed_intent(lifter_) : LIFTER_NO_INTENT;
  }
  /** As value() has it. */
  int32_t guessedValue(lifter_slot_t slot) const;

  /** After Woke: the phrase that was heard, or LIFTER_NO_PHRASE if wake() was the cause. */
  lifter_phrase_t wakePhrase() const { return (lifter_phrase_t)(lifter_ ? lifter_wake_phrase(lifter_) : -1); }
  const char *wakePhraseName() const { return lifter_phrase_name(wakePhrase()); }

  // Steering, as in core/lifter.h. Call these after begin(), and from where poll() is called, not from an interrupt.
  // A whole-word model must have been exported with --steering.
  /** An intent, a word of a whole-word model, or LIFTER_ALL. */
  bool enable(int32_t command, bool on = true) { return lifter_ && lifter_enable(lifter_, command, on); }
  bool enable(lifter_group_t group, bool on = true) { return lifter_ && lifter_enable_group(lifter_, group, on); }
  bool enable(lifter_phrase_t phrase, bool on = true) {
    return lifter_ && lifter_enable_wake_phrase(lifter_, phrase, on);
  }
  bool enableValue(lifter_slot_t slot, int32_t value, bool on = true) {
    return lifter_ && lifter_enable_value(lifter_, slot, value, on);
  }
  bool setSensitivity(lifter_phrase_t phrase, int sensitivity) {
    return lifter_ && lifter_set_wake_sensitivity(lifter_, phrase, sensitivity);
  }
  bool wake(int32_t milliseconds = LIFTER_USUAL_TIME) { return lifter_ && lifter_wake(lifter_, milliseconds); }
  bool sleep() { return lifter_ && lifter_sleep(lifter_); }
  /** Ending a hold drops the samples that are queued, which a prompt that blocked loop() has left there. */
  bool hold(bool held = true) {
    if (held_ && !held) dropQueue();
    held_ = held;
    return lifter_ && lifter_hold(lifter_, held);
  }
  bool talk(bool pressed = true) { return lifter_ && lifter_talk(lifter_, pressed); }

  /** False while it waits for a wake phrase, or after sleep(). */
  bool isAwake() const { return awake_; }
  /** The level, clipping and overruns, by which to judge the microphone. */
  lifter_counters_t counters();
  /** For the rest of the C API. NULL until begin() has succeeded. */
  lifter_t *recognizer() { return lifter_; }

 private:
  enum { QueueSamples = 4096, BlockSamples = 80, FilterSamples = 32, TextBytes = 256 };

  bool fillBlock();
  int16_t filtered() const;
  void dropQueue();
  void addWord(int32_t word);
  Event take(const lifter_result_t &result);
  Event deliver();

  lifter_memory_t memory_;
  lifter_t *lifter_ = NULL;
  bool halves_ = false, awake_ = false, held_ = false;

  // The writer moves only `added_` and `losses_`, and poll() only the other two.
  int16_t queue_[QueueSamples];
  uint32_t added_ = 0, losses_ = 0, taken_ = 0, lossesNoted_ = 0;
  int16_t history_[FilterSamples] = {};
  int16_t block_[BlockSamples];
  size_t blockAt_ = 0, blockEnd_ = 0;

  char text_[TextBytes] = "";
  size_t textLength_ = 0;
  int confidence_ = 0;
  Event waiting_ = Nothing;
  bool ended_ = true, rejected_ = false;
};

#endif
