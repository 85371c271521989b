// The flash chip's serial number, and faster reads for a model that is too large to copy to RAM. Nothing runs from
// flash, so its mode can change freely.
#include "drivers.h"

#define SSI_FORMAT REGISTER(0x18000000)
#define SSI_ENABLE REGISTER(0x18000008)
#define SSI_DIVIDER REGISTER(0x18000014)
#define SSI_RECEIVED REGISTER(0x18000024)
#define SSI_DATA REGISTER(0x18000060)
#define SSI_SAMPLE_DELAY REGISTER(0x180000f0)
#define SSI_READ_COMMAND REGISTER(0x180000f4)
enum { FORMAT_EXCHANGE_BYTES = 7 << 16, FORMAT_FOUR_WIRES = 31 << 16 | 3 << 8 | 2 << 21 };
// After the address comes a mode byte, and then four idle clocks. Until the mode says otherwise, a command comes first.
enum { ADDRESS_AND_MODE = 8 << 2 | 4 << 11, WITH_COMMAND = 2 << 8 | 1, WITHOUT_COMMAND = 2 };
enum { READ_ON_FOUR_WIRES = 0xeb, READ_ID = 0x4b, ID_IDLE_BYTES = 4, MODE_CONTINUOUS = 0xa0, MODE_ONCE = 0 };
// The Pico's flash takes half the system clock, and some boards' only a quarter.
enum { FASTEST_DIVIDER = 2, SLOWEST_DIVIDER = 4, SAFE_DIVIDER = 8 };

#define FLASH_SELECT_CONTROL REGISTER(0x4001800c)
enum { SELECT_BY_SSI = 0, SELECT_LOW = 2 << 8, SELECT_HIGH = 3 << 8 };

#define FLASH_CLOCK_PAD REGISTER(0x40020004)
#define FLASH_DATA_PAD(wire) (0x40020008 + 4 * (wire))
enum { PAD_FAST = 1, PAD_8_MA = 2 << 4 };

// The flash again, past the cache.
#define UNCACHED(pointer) ((const volatile uint32_t *)((uintptr_t)(pointer) + 0x03000000))
enum { PROBED_WORDS = 16, SAMPLE_WORDS = 4096 };

typedef struct {
  uint32_t format, command, divider;
} Mode;

static Mode present_mode(void) { return (Mode){SSI_FORMAT, SSI_READ_COMMAND, SSI_DIVIDER}; }

static void set_mode(uint32_t format, uint32_t command, uint32_t divider) {
  SSI_ENABLE = 0;
  SSI_FORMAT = format;
  SSI_READ_COMMAND = command;
  SSI_DIVIDER = divider;
  SSI_SAMPLE_DELAY = 1;
  SSI_ENABLE = 1;
}

static uint32_t exchange(uint32_t sent) {
  SSI_DATA = sent;
  while (SSI_RECEIVED == 0) continue;
  return SSI_DATA;
}

void flash_read_id(uint8_t id[FLASH_ID_BYTES]) {
  const Mode plain = present_mode();
  set_mode(FORMAT_EXCHANGE_BYTES, 0, plain.divider);
  FLASH_SELECT_CONTROL = SELECT_LOW;
  exchange(READ_ID);
  for (int32_t at = 0; at < ID_IDLE_BYTES; at++) exchange(0);
  for (int32_t at = 0; at < FLASH_ID_BYTES; at++) id[at] = (uint8_t)exchange(0);
  FLASH_SELECT_CONTROL = SELECT_HIGH;
  FLASH_SELECT_CONTROL = SELECT_BY_SSI;
  set_mode(plain.format, plain.command, plain.divider);
}

static uint32_t hash_words(const uint8_t *sample, int32_t words) {
  uint32_t hash = 0;
  for (int32_t i = 0; i < words; i++) hash = hash * 31 + UNCACHED(sample)[i];
  return hash;
}

// The flash sends a word's lowest byte first.
static uint32_t read_with_command(const uint8_t *address, uint32_t mode) {
  SSI_DATA = READ_ON_FOUR_WIRES;
  return __builtin_bswap32(exchange((uint32_t)(uintptr_t)address << 8 | mode));
}

// A flash that cannot read on four wires would take addresses for commands, so that is tried first with a command.
static bool read_continuously(const uint8_t *sample, uint32_t divider, uint32_t probed, uint32_t whole) {
  set_mode(FORMAT_FOUR_WIRES, ADDRESS_AND_MODE | WITH_COMMAND, divider);
  uint32_t hash = 0;
  for (int32_t i = 0; i < PROBED_WORDS; i++) hash = hash * 31 + read_with_command(sample + 4 * i, MODE_ONCE);
  if (hash != probed) return false;
  read_with_command(sample, MODE_CONTINUOUS);
  set_mode(FORMAT_FOUR_WIRES, (uint32_t)MODE_CONTINUOUS << 24 | ADDRESS_AND_MODE | WITHOUT_COMMAND, divider);
  if (hash_words(sample, SAMPLE_WORDS) == whole) return true;
  set_mode(FORMAT_FOUR_WIRES, MODE_ONCE << 24 | ADDRESS_AND_MODE | WITHOUT_COMMAND, SAFE_DIVIDER);
  hash_words(sample, 1);
  return false;
}

// The Pico's flash leaves the factory able to read on four wires. Another that garbles the sample goes back to one.
void flash_hurry(const uint8_t *sample) {
  const Mode plain = present_mode();
  const uint32_t probed = hash_words(sample, PROBED_WORDS), whole = hash_words(sample, SAMPLE_WORDS);
  FLASH_CLOCK_PAD = PAD_8_MA | PAD_FAST;
  // A Schmitt trigger delays its input.
  for (int32_t wire = 0; wire < 4; wire++) REGISTER(FLASH_DATA_PAD(wire)) &= ~(uint32_t)PAD_SCHMITT;
  for (uint32_t divider = FASTEST_DIVIDER; divider <= SLOWEST_DIVIDER; divider *= 2) {
    if (read_continuously(sample, divider, probed, whole)) return;
  }
  set_mode(plain.format, plain.command, plain.divider);
}
