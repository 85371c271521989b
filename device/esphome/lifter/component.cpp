#include "component.h"

#include <cstdio>
#include <new>

#include "esphome/core/hal.h"
#include "esphome/core/log.h"

#ifdef USE_ESP32
#include <freertos/FreeRTOS.h>
#include <freertos/task.h>
#else
#include <thread>
#endif

namespace esphome::lifter_voice {

static const char *const TAG = "lifter";
static constexpr uint32_t REST_MS = 10;
static constexpr uint32_t LOSS_LOG_MS = 10000;
/** Should the main loop stall, commands are dropped rather than memory used up. */
static constexpr size_t MOST_EVENTS = 16;

void LifterComponent::setup() {
  this->lifter_ = new (std::nothrow) Lifter();
  if (this->lifter_ == nullptr || !this->lifter_->begin(SAMPLE_RATE)) {
    ESP_LOGE(TAG, "Cannot start. It needs %u bytes of RAM in one block", unsigned(sizeof(Lifter)));
    return this->mark_failed();
  }
  this->awake_ = this->lifter_->isAwake();
  if (!this->start_task_()) {
    ESP_LOGE(TAG, "There is no RAM for its task");
    return this->mark_failed();
  }
  this->source_->add_data_callback([this](const std::vector<uint8_t> &bytes) {
    if (this->paused_) return;
    const size_t count = bytes.size() / sizeof(int16_t);
    this->lost_samples_ += count - this->lifter_->write(reinterpret_cast<const int16_t *>(bytes.data()), count);
  });
  this->source_->start();
#ifdef USE_OTA_STATE_LISTENER
  ota::get_global_ota_callback()->add_global_state_listener(this);
#endif
  this->set_interval(LOSS_LOG_MS, [this]() {
    if (std::exchange(this->losses_logged_, this->lost_samples_) == this->lost_samples_) return;
    ESP_LOGW(TAG, "%.1f s of audio lost so far. Raise cpu_frequency, or compile with --network small", this->lost_seconds());
  });
}

void LifterComponent::dump_config() {
  ESP_LOGCONFIG(TAG, "Lifter: %u bytes of model, %u of RAM", unsigned(LIFTER_MODEL_BYTES), unsigned(sizeof(Lifter)));
}

#ifdef USE_OTA_STATE_LISTENER
void LifterComponent::on_ota_global_state(ota::OTAState state, float, uint8_t, ota::OTAComponent *) {
  if (state == ota::OTA_STARTED) this->paused_ = true;
  if (state == ota::OTA_ERROR || state == ota::OTA_ABORT) this->paused_ = false;
}
#endif

bool LifterComponent::start_task_() {
#ifdef USE_ESP32
  // At the main loop's own priority, so that a model that is too slow cannot starve it of the means to update.
  constexpr UBaseType_t priority = 1;
  constexpr uint32_t stack_bytes = 6144;
  const TaskFunction_t run = [](void *self) { static_cast<LifterComponent *>(self)->run_task_(); };
  return xTaskCreate(run, "lifter", stack_bytes, this, priority, nullptr) == pdPASS;
#else
  std::thread([this]() { this->run_task_(); }).detach();
  return true;
#endif
}

void LifterComponent::run_task_() {
  std::vector<Steering> orders;
  for (lifter_phrase_t phrase = LIFTER_NO_PHRASE;;) {
    {
      LockGuard guard(this->lock_);
      orders.swap(this->orders_);
    }
    for (const Steering &steering : orders) this->obey_(steering);
    orders.clear();
    Lifter::Event kind = this->paused_ ? Lifter::Nothing : this->lifter_->poll();
    if (kind == Lifter::Nothing || kind == Lifter::Woke) {
      // A second phrase that is said while it is awake changes no state, but it is still news.
      const bool is_new = std::exchange(phrase, this->lifter_->wakePhrase()) != this->lifter_->wakePhrase();
      if (is_new && phrase != LIFTER_NO_PHRASE) kind = Lifter::Woke;
    }
    // poll() takes at most a full queue, so the idle task and its watchdog always get a turn.
    if (kind == Lifter::Nothing) {
      delay(REST_MS);
      continue;
    }
    Event event = this->describe_(kind);
    LockGuard guard(this->lock_);
    if (this->events_.size() < MOST_EVENTS) this->events_.push_back(std::move(event));
  }
}

void LifterComponent::steer(const Steering &steering) {
  LockGuard guard(this->lock_);
  if (!this->is_failed()) this->orders_.push_back(steering);
}

void LifterComponent::obey_(const Steering &steering) {
  const auto [order, first, second, value] = steering;
  Lifter &lifter = *this->lifter_;
  switch (order) {
    case Order::COMMAND: lifter.enable(first, value); break;
    case Order::GROUP: lifter.enable(lifter_group_t(first), value); break;
    case Order::VALUE: lifter.enableValue(lifter_slot_t(first), second, value); break;
    case Order::PHRASE: lifter.enable(lifter_phrase_t(first), value); break;
    case Order::SENSITIVITY: lifter.setSensitivity(value); break;
    case Order::PHRASE_SENSITIVITY: lifter.setSensitivity(lifter_phrase_t(first), value); break;
    case Order::WAKE: lifter.wake(value); break;
    case Order::SLEEP: lifter.sleep(); break;
    case Order::HOLD: lifter.hold(value); break;
    case Order::TALK: lifter.talk(value); break;
  }
}

static const char *reason_name(lifter_reason_t reason) {
  switch (reason) {
    case LIFTER_UNSURE: return "unsure";
    case LIFTER_ASLEEP: return "asleep";
    case LIFTER_DISABLED: return "disabled";
    default: return "no match";
  }
}

LifterComponent::Event LifterComponent::describe_(Lifter::Event kind) const {
  Lifter &lifter = *this->lifter_;
  if (kind == Lifter::Woke) return {kind, lifter.wakePhraseName()};
  if (kind == Lifter::Slept) return {kind};
  if (kind == Lifter::Heard && this->only_wakes_) return {Lifter::Woke, lifter.text()};
  const bool is_guess = kind == Lifter::Rejected;
  const char *text = is_guess ? lifter.guessedText() : lifter.text();
  const lifter_intent_t intent = is_guess ? lifter.guessedIntent() : lifter.intent();
  // A whole-word model has no intents but its words.
  Event event{kind, intent == LIFTER_NO_INTENT ? text : lifter_intent_name(intent), text};
  event.confidence = lifter.confidence() / 100.0f;
  if (is_guess) event.reason = reason_name(lifter.reason());
  for (int32_t slot = 0, value; slot < int32_t(LIFTER_SLOT_COUNT); slot++) {
    if (!(is_guess ? lifter_guessed_slot : lifter_slot)(lifter.recognizer(), slot, &value)) continue;
    char number[24];
    const char *name = lifter_value_name(slot, value);
    if (name == nullptr) snprintf(number, sizeof number, "%.10g", lifter_value_number(slot, value));
    event.slots.add(lifter_slot_name(slot), name == nullptr ? number : name);
  }
  return event;
}

void LifterComponent::loop() {
  std::vector<Event> events;
  {
    LockGuard guard(this->lock_);
    events.swap(this->events_);
  }
  for (const Event &event : events) this->fire_(event);
}

void LifterComponent::fire_(const Event &event) {
  const auto &[kind, name, text, reason, slots, confidence] = event;
  if (kind == Lifter::Woke) {
    ESP_LOGD(TAG, "Awake: %s", name.c_str());
    this->awake_ = true;
    for (auto *trigger : this->on_wake_)
      if (trigger->admits(name)) trigger->trigger(name);
  } else if (kind == Lifter::Slept) {
    ESP_LOGD(TAG, "Asleep");
    this->awake_ = false;
    for (auto *trigger : this->on_sleep_) trigger->trigger();
  } else if (kind == Lifter::Rejected) {
    ESP_LOGV(TAG, "Rejected, %s: %s", reason.c_str(), text.c_str());
    for (auto *trigger : this->on_rejected_) trigger->trigger(reason, name, slots, text, confidence);
  } else {
    ESP_LOGD(TAG, "Heard \"%s\" as %s, %.2f", text.c_str(), name.c_str(), confidence);
    bool is_taken = false;
    for (auto *trigger : this->on_command_) {
      if (!trigger->admits(name, slots)) continue;
      is_taken |= trigger->is_narrowed();
      trigger->trigger(name, slots, text, confidence);
    }
    if (is_taken) return;
    for (auto *trigger : this->on_other_command_) trigger->trigger(name, slots, text, confidence);
  }
}

}  // namespace esphome::lifter_voice
