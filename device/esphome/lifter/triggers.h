// What a configuration's automations are given, and which of them an event is for.
#pragma once

#include <cmath>
#include <cstdlib>
#include <string>
#include <utility>
#include <vector>

#include "esphome/core/automation.h"

// Not `lifter`, which main.cpp could not tell from the C library's struct.
namespace esphome::lifter_voice {

/** A command's slots, each as text. */
class Slots {
 public:
  using Entry = std::pair<std::string, std::string>;

  void add(std::string name, std::string value) { this->entries_.emplace_back(std::move(name), std::move(value)); }
  bool has(const std::string &name) const { return this->find_(name) != nullptr; }
  /** Empty if it was not given. */
  std::string operator[](const std::string &name) const { return this->has(name) ? *this->find_(name) : ""; }
  /** NAN if it was not given, or is not a number. */
  float number(const std::string &name) const {
    const std::string text = (*this)[name];
    char *end;
    const float value = strtof(text.c_str(), &end);
    return text.empty() || *end != '\0' ? NAN : value;
  }
  std::vector<Entry>::const_iterator begin() const { return this->entries_.begin(); }
  std::vector<Entry>::const_iterator end() const { return this->entries_.end(); }

 protected:
  const std::string *find_(const std::string &name) const {
    for (const Entry &entry : this->entries_)
      if (entry.first == name) return &entry.second;
    return nullptr;
  }

  std::vector<Entry> entries_;
};

/** Narrows a trigger to one intent or wake phrase, and to commands that have some slots. */
class Filter {
 public:
  void set_name(const char *name) { this->name_ = name; }
  void require(const char *slot, const char *value) { this->required_.add(slot, value); }
  bool is_narrowed() const { return this->name_ != nullptr || this->required_.begin() != this->required_.end(); }
  bool admits(const std::string &name, const Slots &slots = {}) const {
    for (const auto &[slot, value] : this->required_)
      if (!slots.has(slot) || slots[slot] != value) return false;
    return this->name_ == nullptr || name == this->name_;
  }

 protected:
  const char *name_{nullptr};
  Slots required_;
};

class CommandTrigger : public Trigger<std::string, Slots, std::string, float>, public Filter {};
class RejectedTrigger : public Trigger<std::string, std::string, Slots, std::string, float> {};
class WakeTrigger : public Trigger<std::string>, public Filter {};
class SleepTrigger : public Trigger<> {};

}  // namespace esphome::lifter_voice
