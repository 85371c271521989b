#pragma once

#include <atomic>
#include <chrono>
#include <cstdio>
#include <thread>

#include "esphome/components/microphone/microphone.h"
#include "esphome/core/component.h"

namespace esphome::wav_microphone {

/** Gives 32 bits in blocks of 16 ms from a thread of its own, as an INMP441 does. The file is 16-bit mono at 16 kHz. */
class WavMicrophone : public microphone::Microphone, public Component {
 public:
  explicit WavMicrophone(const char *path) : path_(path) { this->audio_stream_info_ = audio::AudioStreamInfo(32, 1, 16000); }

  void start() override {
    this->state_ = microphone::STATE_RUNNING;
    std::thread([this]() { this->play_(); }).detach();
  }
  void stop() override {}
  bool has_ended() const { return this->ended_; }
  /** A second of silence at once, which is more than a listener can hold. Call it once the file has ended. */
  void flood() { this->data_callbacks_.call(std::vector<uint8_t>(4 * 16000)); }

 protected:
  void play_() {
    FILE *file = fopen(this->path_, "rb");
    fseek(file, 44, SEEK_SET);
    for (int16_t block[256]; fread(block, sizeof block, 1, file) == 1;) {
      std::vector<uint8_t> bytes;
      for (int16_t sample : block) bytes.insert(bytes.end(), {0, 0, uint8_t(sample), uint8_t(sample >> 8)});
      this->data_callbacks_.call(bytes);
      std::this_thread::sleep_for(std::chrono::milliseconds(16));
    }
    fclose(file);
    this->ended_ = true;
  }

  const char *path_;
  std::atomic<bool> ended_{false};
};

}  // namespace esphome::wav_microphone
