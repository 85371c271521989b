// Three tasks meet here. The microphone's queues samples, the recogniser's turns them into events, and ESPHome's main
// loop fires the triggers and gives orders. Only the recogniser's task calls the recogniser.
#pragma once

#include <atomic>

#include "esphome/components/microphone/microphone_source.h"
#include "esphome/core/component.h"
#include "esphome/core/defines.h"
#include "esphome/core/helpers.h"
#include "lifter_stream.h"
#include "triggers.h"

#ifdef USE_OTA_STATE_LISTENER
#include "esphome/components/ota/ota_backend.h"
#endif

namespace esphome::lifter_voice {

enum class Order { COMMAND, GROUP, VALUE, PHRASE, SENSITIVITY, PHRASE_SENSITIVITY, WAKE, SLEEP, HOLD, TALK };

struct Steering {
  Order order;
  /** The indexes of what it is about. */
  int32_t first, second;
  int32_t value;
};

class LifterComponent : public Component
#ifdef USE_OTA_STATE_LISTENER
    , public ota::OTAGlobalStateListener
#endif
{
 public:
  /** @param only_wakes whether the model has a wake phrase and no commands, and so reports the phrase as words */
  LifterComponent(microphone::MicrophoneSource *source, int sensitivity, bool only_wakes)
      : source_(source), only_wakes_(only_wakes), orders_{{Order::SENSITIVITY, 0, 0, sensitivity}} {}

  void setup() override;
  void loop() override;
  void dump_config() override;
  /** After the microphone, and before the network, which it does not need. */
  float get_setup_priority() const override { return setup_priority::PROCESSOR; }
#ifdef USE_OTA_STATE_LISTENER
  void on_ota_global_state(ota::OTAState state, float progress, uint8_t error, ota::OTAComponent *ota) override;
#endif

  void on_command(CommandTrigger *trigger) { this->on_command_.push_back(trigger); }
  void on_other_command(CommandTrigger *trigger) { this->on_other_command_.push_back(trigger); }
  void on_rejected(RejectedTrigger *trigger) { this->on_rejected_.push_back(trigger); }
  void on_wake(WakeTrigger *trigger) { this->on_wake_.push_back(trigger); }
  void on_sleep(SleepTrigger *trigger) { this->on_sleep_.push_back(trigger); }

  void steer(const Steering &steering);
  bool is_awake() const { return this->awake_; }
  /** The audio that came while the recogniser's queue was full, since the start. */
  float lost_seconds() const { return this->lost_samples_ / float(SAMPLE_RATE); }

 protected:
  static constexpr long SAMPLE_RATE = 16000;

  struct Event {
    Lifter::Event kind;
    /** `name` is the intent, or the wake phrase. */
    std::string name{}, text{}, reason{};
    Slots slots{};
    float confidence{0};
  };

  bool start_task_();
  [[noreturn]] void run_task_();
  void obey_(const Steering &steering);
  Event describe_(Lifter::Event kind) const;
  void fire_(const Event &event);

  microphone::MicrophoneSource *source_;
  bool only_wakes_;
  Lifter *lifter_{nullptr};

  /** Guards the two queues. */
  Mutex lock_;
  std::vector<Steering> orders_;
  std::vector<Event> events_;
  std::atomic<bool> paused_{false};
  std::atomic<uint32_t> lost_samples_{0};

  bool awake_{false};
  uint32_t losses_logged_{0};
  std::vector<CommandTrigger *> on_command_, on_other_command_;
  std::vector<RejectedTrigger *> on_rejected_;
  std::vector<WakeTrigger *> on_wake_;
  std::vector<SleepTrigger *> on_sleep_;
};

}  // namespace esphome::lifter_voice
