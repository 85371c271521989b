#include "Lifter.h"

#include <string.h>

void Lifter::dropQueue() {
  __atomic_store_n(&taken_, __atomic_load_n(&added_, __ATOMIC_ACQUIRE), __ATOMIC_RELEASE);
  lossesNoted_ = __atomic_load_n(&losses_, __ATOMIC_RELAXED);
  memset(history_, 0, sizeof history_);
  blockAt_ = blockEnd_ = 0;
}

bool Lifter::begin(long sampleRate) {
  lifter_ = NULL;
  halves_ = sampleRate == 2L * LIFTER_SAMPLE_RATE;
  if (!halves_ && sampleRate != LIFTER_SAMPLE_RATE) return false;
  dropQueue();
  textLength_ = 0;
  waiting_ = Nothing;
  ended_ = true;
  held_ = rejected_ = false;
  lifter_ = lifter_init(&memory_, sizeof memory_, lifter_model, LIFTER_MODEL_BYTES, 0);
  awake_ = lifter_ && lifter_is_awake(lifter_);
  return lifter_ != NULL;
}

void Lifter::setSensitivity(int sensitivity) {
  if (lifter_) lifter_set_sensitivity(lifter_, sensitivity);
}

size_t Lifter::write(const int16_t *samples, size_t count) {
  const size_t room = QueueSamples - (added_ - __atomic_load_n(&taken_, __ATOMIC_ACQUIRE));
  if (count > room) {
    __atomic_store_n(&losses_, losses_ + 1, __ATOMIC_RELAXED);
    count = room;
  }
  for (size_t i = 0; i < count; i++) queue_[(added_ + i) % QueueSamples] = samples[i];
  __atomic_store_n(&added_, added_ + (uint32_t)count, __ATOMIC_RELEASE);
  return count;
}

// A half-band low-pass filter of 31 taps: a sinc under a Kaiser window with a beta of 5, in Q15. Its middle tap is a
// half, and of the others only the odd ones are not 0.
int16_t Lifter::filtered() const {
  static const int16_t oddTaps[] = {10352, -3216, 1671, -954, 541, -287, 134, -49};
  const int16_t *middle = history_ + FilterSamples / 2;
  int32_t sum = 16384 * (int32_t)*middle + 16384;
  for (int i = 0; i < 8; i++) sum += oddTaps[i] * ((int32_t)middle[2 * i + 1] + middle[-2 * i - 1]);
  sum >>= 15;
  return (int16_t)(sum > 32767 ? 32767 : sum < -32768 ? -32768 : sum);
}

bool Lifter::fillBlock() {
  const uint32_t losses = __atomic_load_n(&losses_, __ATOMIC_RELAXED);
  if (losses != lossesNoted_) lifter_note_overrun(lifter_);
  lossesNoted_ = losses;

  const uint32_t added = __atomic_load_n(&added_, __ATOMIC_ACQUIRE), step = halves_ ? 2 : 1;
  uint32_t at = taken_;
  for (blockAt_ = blockEnd_ = 0; blockEnd_ < BlockSamples && added - at >= step; at += step) {
    if (halves_) {
      memmove(history_, history_ + 2, sizeof history_ - 2 * sizeof *history_);
      history_[FilterSamples - 2] = queue_[at % QueueSamples];
      history_[FilterSamples - 1] = queue_[(at + 1) % QueueSamples];
    }
    block_[blockEnd_++] = halves_ ? filtered() : queue_[at % QueueSamples];
  }
  __atomic_store_n(&taken_, at, __ATOMIC_RELEASE);
  return blockEnd_ > 0;
}

// A word that does not fit is left out whole.
void Lifter::addWord(int32_t word) {
  const size_t length = strlen(lifter_words[word]);
  if (textLength_ + length + 2 > sizeof text_) return;
  if (textLength_ > 0) text_[textLength_++] = ' ';
  memcpy(text_ + textLength_, lifter_words[word], length + 1);
  textLength_ += length;
}

Lifter::Event Lifter::take(const lifter_result_t &result) {
  rejected_ = result.word == LIFTER_REJECTED;
  if (ended_ || rejected_) text_[textLength_ = 0] = '\0';
  ended_ = result.word < 0;
  confidence_ = (int)result.confidence;
  if (!ended_) addWord(result.word);
  for (int32_t at = 0, word; rejected_ && (word = lifter_guessed_word(lifter_, at)) >= 0; at++) addWord(word);
  return rejected_ ? Rejected : ended_ && textLength_ > 0 ? Heard : Nothing;
}

int32_t Lifter::value(lifter_slot_t slot) const {
  int32_t found = -1;
  if (lifter_) lifter_slot(lifter_, slot, &found);
  return found;
}

int32_t Lifter::guessedValue(lifter_slot_t slot) const {
  int32_t found = -1;
  if (lifter_) lifter_guessed_slot(lifter_, slot, &found);
  return found;
}

Lifter::Event Lifter::deliver() {
  const Event event = waiting_;
  waiting_ = Nothing;
  return event;
}

Lifter::Event Lifter::poll() {
  if (waiting_ != Nothing) return deliver();
  // It takes no more than a full queue, so that loop() goes on even if the recogniser cannot keep up.
  for (int blocks = 0; lifter_;) {
    for (bool more = true; more;) {
      lifter_result_t result;
      more = lifter_next(lifter_, &result);
      if (more) waiting_ = take(result);
      // A change of state that came before the result is told first.
      if (awake_ != lifter_is_awake(lifter_)) return (awake_ = !awake_) ? Woke : Slept;
      if (waiting_ != Nothing) return deliver();
    }
    if (blockAt_ == blockEnd_ && (blocks++ > QueueSamples / BlockSamples || !fillBlock())) break;
    blockAt_ += lifter_push(lifter_, block_ + blockAt_, blockEnd_ - blockAt_);
  }
  return Nothing;
}

lifter_counters_t Lifter::counters() {
  lifter_counters_t counters = {};
  if (lifter_) lifter_counters(lifter_, &counters);
  return counters;
}
