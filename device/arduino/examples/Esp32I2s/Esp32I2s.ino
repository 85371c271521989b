// Prints what an INMP441 microphone hears, on an ESP32 with version 3 of its Arduino core.
// Wire the microphone's VDD to 3.3 V, its GND and L/R to ground, and the rest to these pins.
#include <ESP_I2S.h>
#include <Lifter.h>

#if CONFIG_IDF_TARGET_ESP32C3
const int SCK_PIN = 4, WS_PIN = 5, SD_PIN = 6;  // Its pin 18 belongs to USB.
#else
const int SCK_PIN = 4, WS_PIN = 5, SD_PIN = 18;
#endif
// Each bit is 6 dB. Speech at arm's length is faint in this microphone.
const int GAIN_BITS = 4;

I2SClass microphone;
Lifter recognizer;

void printCommand() {
  Serial.print(recognizer.text());
  if (recognizer.intent() != LIFTER_NO_INTENT) {
    Serial.print('\t');
    Serial.print(recognizer.intentName());
  }
  for (int index = 0; index < LIFTER_SLOT_COUNT; index++) {
    const lifter_slot_t slot = (lifter_slot_t)index;
    if (!recognizer.has(slot)) continue;
    Serial.print('\t');
    Serial.print(lifter_slot_name(slot));
    Serial.print('=');
    if (recognizer.valueName(slot)) Serial.print(recognizer.valueName(slot));
    else Serial.print(recognizer.number(slot));
  }
  Serial.println();
}

// The driver holds only 90 ms, so a task of its own empties it into the recogniser's longer queue, whatever loop() does.
// Both channels are read, and the left is kept, since ESP32s differ in what mono means.
void takeSamples(void *) {
  static int32_t pairs[LIFTER_FRAME_SAMPLES][2];
  static int16_t samples[LIFTER_FRAME_SAMPLES];
  int32_t offset = 0;  // In 64ths. The gain would turn it into clipping.
  for (int32_t unsettled = LIFTER_SAMPLE_RATE / 4;;) {
    const size_t count = microphone.readBytes((char *)pairs, sizeof pairs) / sizeof pairs[0];
    for (size_t i = 0; i < count; i++) {
      const int32_t loud = pairs[i][0] >> (16 - GAIN_BITS);
      offset += (loud * 64 - offset) >> (unsettled > 0 ? 7 : 12);
      samples[i] = constrain(loud - offset / 64, -32768, 32767);
    }
    if (unsettled > 0) unsettled -= count;
    else recognizer.write(samples, count);
  }
}

void setup() {
  Serial.begin(115200);
  microphone.setPins(SCK_PIN, WS_PIN, -1, SD_PIN);
  while (!recognizer.begin() ||
         !microphone.begin(I2S_MODE_STD, LIFTER_SAMPLE_RATE, I2S_DATA_BIT_WIDTH_32BIT, I2S_SLOT_MODE_STEREO)) {
    Serial.println("Lifter or the microphone did not start");
    delay(1000);
  }
  // Above the priority of loop().
  xTaskCreate(takeSamples, "microphone", 4096, nullptr, 5, nullptr);
}

void loop() {
  for (Lifter::Event event; (event = recognizer.poll()) != Lifter::Nothing;) {
    if (event == Lifter::Heard) printCommand();
    if (event == Lifter::Woke) Serial.println("awake");
    if (event == Lifter::Slept) Serial.println("asleep");
  }

  static uint32_t losses = 0;
  if (recognizer.counters().overruns != losses) Serial.println("Audio was lost: loop() is too slow");
  losses = recognizer.counters().overruns;
  delay(5);
}
