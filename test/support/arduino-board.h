// A PC in place of an Arduino. Its microphones read 16-bit samples from standard input, and the program ends with them.
#pragma once
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <ucontext.h>

#define constrain(value, low, high) ((value) < (low) ? (low) : (value) > (high) ? (high) : (value))
// A sketch waits for long only if it could not start.
static void delay(int milliseconds) {
  if (milliseconds > 100) exit(2);
}

static struct {
  void begin(long) {}
  void print(const char *text) { fputs(text, stdout); }
  void print(char character) { putchar(character); }
  void print(double number) { printf("%.2f", number); }
  void println(const char *text = "") { puts(text); }
} Serial;

static void readOrEnd(int16_t *samples, size_t count) {
  if (fread(samples, 2, count, stdin) < count) exit(0);
}

// As on the nRF52840: only 16 kHz, 512 bytes at a time, and it stops for good if any are left unread.
static struct {
  void (*receive)() = nullptr;
  int16_t buffer[256];
  size_t unread = 0;
  int begin(int channels, int rate) { return channels == 1 && rate == 16000; }
  void onReceive(void (*action)()) { receive = action; }
  void setGain(int) {}
  int read(void *to, size_t size) {
    if (size > unread) size = unread;
    memcpy(to, (char *)buffer + sizeof buffer - unread, size);
    unread -= size;
    return (int)size;
  }
  void interrupt() {
    if (!receive) return;
    if (unread > 0) exit(3);
    readOrEnd(buffer, 256);
    unread = sizeof buffer;
    receive();
  }
} PDM;

// One task beside loop(). It runs until it waits for the microphone.
static ucontext_t looping, task;
static void xTaskCreate(void (*run)(void *), const char *, uint32_t, void *, unsigned, void *) {
  static char stack[1 << 16];
  static void (*body)(void *);
  body = run;
  getcontext(&task);
  task.uc_stack = {stack, 0, sizeof stack};
  makecontext(&task, [] { body(nullptr); }, 0);
}

// An INMP441 on the left channel, 24 dB below the input, with an offset that the gain would clip. It is unsettled for
// its first quarter of a second. The right channel floats.
enum { I2S_MODE_STD, I2S_SLOT_MODE_STEREO = 2, I2S_DATA_BIT_WIDTH_32BIT = 32 };
struct I2SClass {
  void setPins(int8_t, int8_t, int8_t, int8_t) {}
  long unsettled = 0;
  bool begin(int, uint32_t rate, int bits, int slots) { return unsettled = rate / 4, bits == 32 && slots == 2; }
  size_t readBytes(char *to, size_t size) {
    swapcontext(&task, &looping);
    for (size_t at = 0; at < size; at += 8) {
      int16_t sample = (int16_t)unsettled;
      if (unsettled > 0) unsettled--;
      else readOrEnd(&sample, 1);
      const int32_t pair[] = {(sample + 40000) * 4096, -1};
      memcpy(to + at, pair, 8);
    }
    return size;
  }
};

void setup();
void loop();

// The argument is how many of the task's reads each loop() lasts.
int main(int count, char **arguments) {
  for (setup();; loop()) {
    PDM.interrupt();
    for (int reads = count > 1 ? atoi(arguments[1]) : 1; task.uc_stack.ss_sp && reads > 0; reads--) swapcontext(&looping, &task);
  }
}
