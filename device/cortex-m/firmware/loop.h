// The firmware's loop: it listens through the microphone, and serves a host for as long as one is attached.
#ifndef LOOP_H
#define LOOP_H

#include "board.h"
#include "lifter_link.h"
#include "steering.h"

#define MICROPHONE_SAMPLES 160

static Link link;
static LIFTER_ALIGNED uint8_t buffers[LINK_BUFFER_BYTES];
static Service *const service = &link.service;
static Recognizer *const recognizer = &link.service.recognizer;
static int32_t microphone_rate;
static bool is_listening_alone;

// The program that includes this file acts on each result that comes while no host is attached.
// It also gets a RESULT_SLEPT when a host attaches, whatever the model, since listening will start afresh.
static void on_result(const int32_t *result);
// It is also told when listening starts afresh, and gets a turn at least once a frame.
static void on_listening(void);
static void on_turn(void);

typedef char steering_h_agrees[STEER_WAKE == ORDER_WAKE && STEER_WAKE_SENSITIVITY == ORDER_WAKE_SENSITIVITY &&
                                       STEER_VALUES == SET_VALUES && REJECTED_DISABLED == REASON_DISABLED
                                   ? 1
                                   : -1];

// Without steering there are no such functions, so that code which calls them does not link.
#if LIFTER_STEERING
bool steer(int32_t order, int32_t first, int32_t second) {
  if (!is_listening_alone || link.session != 0) return false;
  // A prompt that blocked the loop from the start of a hold to its end is still waiting in the microphone.
  if (order == ORDER_HOLD && first == 0 && recognizer->steering.holdBegun && microphone_rate != 0) {
    int16_t samples[MICROPHONE_SAMPLES];
    bool overrun;
    while (board_microphone_read(samples, MICROPHONE_SAMPLES, &overrun) == MICROPHONE_SAMPLES) continue;
  }
  return steerRecognizer(recognizer, order, first, second);
}

uint32_t steer_frames(void) { return (uint32_t)recognizer->meter.frames; }
#endif

static void run_microphone(int32_t rate) {
  if (rate != microphone_rate) board_microphone_run(rate);
  microphone_rate = rate;
}

static void start_listening_alone(int32_t words, int32_t sensitivity) {
  run_microphone(0);
  int32_t needed = service->highestMicrophoneRate > 0 ? openServiceModel(service, false, words) : -1;
  is_listening_alone =
      needed >= 0 && needed <= service->workBytes && recognizer->frontEnd.rate <= service->highestMicrophoneRate;
  if (is_listening_alone) {
    resetRecognizer(recognizer, true);
    setSensitivity(recognizer, sensitivity);
    setExplaining(recognizer, true);
  }
  on_listening();
  if (is_listening_alone) run_microphone(recognizer->frontEnd.rate);
}

// The model holds the words' names one after another, each ending in a zero.
static const char *word_text(int32_t word) {
  int32_t size = sectionSize(&recognizer->model, SECTION_WORD_NAMES);
  const uint8_t *names = sectionBytes(&recognizer->model, SECTION_WORD_NAMES, size);
  int32_t at = 0;
  while (word > 0 && at < size) word -= names[at++] == 0;
  return at < size && names[size - 1] == 0 ? (const char *)names + at : "";
}

static void listen_alone(const int16_t *samples, int32_t count) {
  int32_t result[RESULT_FIELDS];
  for (int32_t at = 0; at < count;) {
    at = pushSamples(recognizer, samples, at, count);
    while (takeResult(recognizer, result)) on_result(result);
    on_turn();
  }
}

// Returns whether there were any samples.
static bool serve_microphone(void) {
  if (microphone_rate == 0) return false;
  LIFTER_ALIGNED int16_t samples[MICROPHONE_SAMPLES];
  bool overrun = false;
  int32_t count = board_microphone_read(samples, MICROPHONE_SAMPLES, &overrun);
  if (overrun) noteMicrophoneOverrun(service);
  if (link.session != 0) {
    hearMicrophone(service, samples, count);
  } else {
    listen_alone(samples, count);
  }
  return count > 0;
}

// Serves up to one message, and returns whether there may be more.
static bool serve_host(void) {
  for (int32_t byte; (byte = board_serial_read()) >= 0;) {
    int32_t count = serveByte(&link, byte);
    if (count > 0) {
      board_serial_write(link.line, count);
      return true;
    }
  }
  return false;
}

// First start the board, and give the service its model, its memory and the microphone's rate.
__attribute__((noreturn)) static void run_loop(int32_t words, int32_t sensitivity) {
  link.credit = BOARD_SERIAL_BUFFER_BYTES;
  bindLink(&link, buffers);
  start_listening_alone(words, sensitivity);

  for (uint32_t heard_host_at = 0;;) {
    bool was_attached = link.session != 0;
    bool busy = serve_host();
    if (link.heardHost) heard_host_at = board_milliseconds();
    link.heardHost = false;
    if (link.session != 0 && board_milliseconds() - heard_host_at > LINK_IDLE_MS) endSession(&link);
    if (link.session != 0) {
      static const int32_t slept[RESULT_FIELDS] = {RESULT_SLEPT};
      if (!was_attached) on_result(slept);
      run_microphone(service->microphoneRate);
    } else if (was_attached) {
      start_listening_alone(words, sensitivity);
    }
    if (!serve_microphone() && !busy) board_idle();
  }
}

#endif
