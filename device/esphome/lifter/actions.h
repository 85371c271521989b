#pragma once

#include "component.h"

namespace esphome::lifter_voice {

template<typename... Ts> class SteerAction : public Action<Ts...>, public Parented<LifterComponent> {
 public:
  TEMPLATABLE_VALUE(int32_t, value)

  void add_target(Order order, int32_t first, int32_t second) { this->targets_.push_back({order, first, second, 0}); }
  void play(const Ts &...x) override {
    for (Steering steering : this->targets_) {
      steering.value = this->value_.value(x...);
      this->parent_->steer(steering);
    }
  }

 protected:
  std::vector<Steering> targets_;
};

template<typename... Ts> class IsAwakeCondition : public Condition<Ts...>, public Parented<LifterComponent> {
 public:
  bool check(const Ts &...) override { return this->parent_->is_awake(); }
};

}  // namespace esphome::lifter_voice
