// An analogue microphone through the converter, or an I2S one through a PIO state machine. DMA fills a short ring with
// either's raw words, and each tick turns those into samples, in a queue that outlasts the recogniser's longest frame.
#include "drivers.h"

enum { ANALOGUE_PIN = 26, I2S_CLOCK_PIN = 18, I2S_SELECT_PIN = 19, I2S_DATA_PIN = 20 };

#define ADC_CONTROL REGISTER(0x4004c000)
#define ADC_FIFO_CONTROL REGISTER(0x4004c008)
#define ADC_FIFO 0x4004c00c
#define ADC_DIVIDER REGISTER(0x4004c010)
enum { ADC_ENABLE = 1 << 0, ADC_RUN = 1 << 3, ADC_READY = 1 << 8 };
enum { FIFO_ENABLE = 1 << 0, FIFO_TO_DMA = 1 << 3, FIFO_FROM_ONE_SAMPLE = 1 << 24 };
// Several conversions are averaged into each sample, against aliasing and the converter's own noise.
#define CONVERSIONS_HZ 64000

#define PIO_CONTROL REGISTER(0x50200000)
#define PIO_FIFO 0x50200020
#define PIO_PROGRAM(at) REGISTER(0x50200048 + 4 * (at))
#define PIO_DIVIDER REGISTER(0x502000c8)
#define PIO_WRAP REGISTER(0x502000cc)
#define PIO_SHIFT REGISTER(0x502000d0)
#define PIO_EXECUTE REGISTER(0x502000d8)
#define PIO_PINS REGISTER(0x502000dc)
enum { PIO_RUN = 1 << 0, PIO_RESTART = 1 << 4, PUSH_EACH_32_BITS = 1 << 16 };
enum { JUMP = 0x0000, LOOP_ON_X = 0x0040, READ_BIT = 0x4001, REST = 0xa042, SET_X = 0xe020, SET_OUTPUTS = 0xe080 };
enum { CLOCK_HIGH = 1 << 11, RIGHT = 1 << 12 };

// Two steps make a clock period, and 32 periods a channel. Only the left channel is read.
static const uint16_t I2S_PROGRAM[] = {
    SET_X | 30,         READ_BIT | CLOCK_HIGH,     LOOP_ON_X | 1,         READ_BIT | CLOCK_HIGH,
    SET_X | 30 | RIGHT, REST | RIGHT | CLOCK_HIGH, LOOP_ON_X | 5 | RIGHT, REST | RIGHT | CLOCK_HIGH,
};
enum { I2S_STEPS = 8, I2S_RIGHT_AT = 4, STEPS_PER_SAMPLE = 128 };
// An INMP441 is silent for 2^18 clocks after power-up. Whenever its clock has stopped, it takes a while to settle.
enum { POWER_UP_HZ = 32000, POWER_UP_MS = 135, SETTLING_MS = 250 };
// The mean is Q6, over 2^shift samples. The recogniser itself removes an offset that leaves it room.
enum { MEAN_BITS = 6, SETTLING_SHIFT = 7, MEAN_SHIFT = 12, HARMLESS_OFFSET = 1024 };

#define DMA_FROM(channel) REGISTER(0x50000000 + 64 * (channel))
#define DMA_TO(channel) REGISTER(0x50000004 + 64 * (channel))
#define DMA_COUNT(channel) REGISTER(0x50000008 + 64 * (channel))
#define DMA_CONTROL_AND_START(channel) REGISTER(0x5000000c + 64 * (channel))
#define DMA_CONTROL(channel) REGISTER(0x50000010 + 64 * (channel))
#define DMA_COUNT_AND_START(channel) (0x5000001c + 64 * (channel))
#define DMA_RING_BITS(bits) (1 << 5 | 1 << 10 | (bits) << 6)
#define DMA_THEN(channel) ((channel) << 11)
#define DMA_PACED_BY(request) ((request) << 15)
enum { DMA_WORDS = 1 | 2 << 2, REQUEST_PIO = 4, REQUEST_ADC = 36, REQUEST_ALWAYS = 63 };
enum { COPIER, RESTARTER };

enum { RAW_WORDS = 256, RAW_BITS = 10, QUEUE_SAMPLES = 4096 };
static volatile uint32_t raw[RAW_WORDS] __attribute__((aligned(4 * RAW_WORDS)));
static const uint32_t raw_words = RAW_WORDS;
static uint32_t raw_taken;

static volatile int16_t queue[QUEUE_SAMPLES];
static volatile uint32_t added, taken, losses;
static uint32_t losses_told;

static bool is_i2s, running;
static int32_t gain_bits, to_skip, mean;
static uint32_t averaged_bits;

// The count tells the place in the ring. The write address does not, while it wraps (erratum RP2040-E12).
static uint32_t raw_added(void) { return (RAW_WORDS - DMA_COUNT(COPIER)) % RAW_WORDS; }

static void add_sample(int32_t sample) {
  if (added - taken == QUEUE_SAMPLES) {
    losses++;
    return;
  }
  queue[added % QUEUE_SAMPLES] = (int16_t)(sample > 32767 ? 32767 : sample < -32768 ? -32768 : sample);
  added++;
}

// The gain would turn the microphone's offset into clipping.
static void add_i2s_sample(int32_t sample) {
  mean += (sample * (1 << MEAN_BITS) - mean) >> (to_skip > 0 ? SETTLING_SHIFT : MEAN_SHIFT);
  const int32_t offset = mean >> MEAN_BITS;
  const int32_t left = offset > HARMLESS_OFFSET ? HARMLESS_OFFSET : offset < -HARMLESS_OFFSET ? -HARMLESS_OFFSET : offset;
  if (to_skip > 0) to_skip--;
  else add_sample(sample - offset + left);
}

static void average_conversions(uint32_t end) {
  const uint32_t count = 1u << averaged_bits;
  for (uint32_t at = raw_taken; (end - at) % RAW_WORDS >= count; raw_taken = at % RAW_WORDS) {
    uint32_t sum = 0;
    for (const uint32_t last = at + count; at < last; at += 2) sum += raw[at % RAW_WORDS] + raw[(at + 1) % RAW_WORDS];
    add_sample((int32_t)(sum << 4 >> averaged_bits) - 32768);
  }
}

void microphone_tick(void) {
  if (!running) return;
  const uint32_t end = raw_added();
  if (!is_i2s) average_conversions(end);
  // A sample begins one clock after its channel does.
  for (; is_i2s && raw_taken != end; raw_taken = (raw_taken + 1) % RAW_WORDS) {
    add_i2s_sample((int32_t)(raw[raw_taken] << 1) >> (16 - gain_bits));
  }
}

static void run_i2s(int32_t rate) {
  PIO_DIVIDER = (uint32_t)(SYSTEM_HZ / STEPS_PER_SAMPLE * 256 / rate) << 8;
  PIO_CONTROL = PIO_RESTART;
  PIO_EXECUTE = JUMP | I2S_RIGHT_AT | RIGHT;
  PIO_CONTROL = PIO_RUN;
}

static void start_i2s(void) {
  reset_blocks(BLOCK_PIO0);
  for (int32_t at = 0; at < I2S_STEPS; at++) PIO_PROGRAM(at) = I2S_PROGRAM[at];
  PIO_WRAP = (I2S_STEPS - 1) << 12;
  PIO_SHIFT = PUSH_EACH_32_BITS;
  // The clock and select pins are the two side-set pins, and the two of a `set`.
  PIO_PINS = 2u << 29 | 2 << 26 | I2S_DATA_PIN << 15 | I2S_CLOCK_PIN << 10 | I2S_CLOCK_PIN << 5;
  PIO_EXECUTE = SET_OUTPUTS | 3;
  PIN_FUNCTION(I2S_CLOCK_PIN) = PIN_FUNCTION(I2S_SELECT_PIN) = PIN_FUNCTION(I2S_DATA_PIN) = FUNCTION_PIO0;
  PIN_PAD(I2S_DATA_PIN) = PAD_INPUT | PAD_PULL_DOWN | PAD_SCHMITT;
}

static void start_converter(void) {
  reset_blocks(BLOCK_ADC);
  PIN_PAD(ANALOGUE_PIN) = PAD_NO_OUTPUT;
  ADC_CONTROL = ADC_ENABLE;
  while (!(ADC_CONTROL & ADC_READY)) continue;
  ADC_DIVIDER = (USB_AND_ADC_HZ / CONVERSIONS_HZ - 1) << 8;
  ADC_FIFO_CONTROL = FIFO_ENABLE | FIFO_TO_DMA | FIFO_FROM_ONE_SAMPLE;
}

static void wait_ms(uint32_t ms) {
  for (const uint32_t from = board_milliseconds(); board_milliseconds() - from <= ms;) board_idle();
}

void microphone_start(void) {
  is_i2s = settings.microphone == MICROPHONE_I2S;
  gain_bits = settings.gain_bits;
  reset_blocks(BLOCK_DMA);
  if (is_i2s) start_i2s();
  else start_converter();

  // One channel goes round the ring, and the other starts it again, for ever.
  DMA_FROM(RESTARTER) = (uintptr_t)&raw_words;
  DMA_TO(RESTARTER) = DMA_COUNT_AND_START(COPIER);
  DMA_COUNT(RESTARTER) = 1;
  DMA_CONTROL(RESTARTER) = DMA_WORDS | DMA_THEN(RESTARTER) | DMA_PACED_BY(REQUEST_ALWAYS);
  DMA_FROM(COPIER) = is_i2s ? PIO_FIFO : ADC_FIFO;
  DMA_TO(COPIER) = (uintptr_t)raw;
  DMA_COUNT(COPIER) = RAW_WORDS;
  DMA_CONTROL_AND_START(COPIER) =
      DMA_WORDS | DMA_RING_BITS(RAW_BITS) | DMA_THEN(RESTARTER) | DMA_PACED_BY(is_i2s ? REQUEST_PIO : REQUEST_ADC);

  if (!is_i2s) return;
  run_i2s(POWER_UP_HZ);
  wait_ms(POWER_UP_MS);
  PIO_CONTROL = 0;
}

void board_microphone_run(int32_t rate) {
  WITHOUT_INTERRUPTS(running = false);
  if (is_i2s) PIO_CONTROL = 0;
  else ADC_CONTROL = ADC_ENABLE;
  if (rate == 0) return;
  wait_ms(1);  // For the last word to land.
  raw_taken = raw_added();
  taken = added;
  losses_told = losses;
  averaged_bits = rate == 8000 ? 3 : 2;
  to_skip = rate / 1000 * SETTLING_MS;
  WITHOUT_INTERRUPTS(running = true);
  if (is_i2s) run_i2s(rate);
  else ADC_CONTROL = ADC_ENABLE | ADC_RUN;
}

int32_t board_microphone_read(int16_t *samples, int32_t capacity, bool *overrun) {
  const uint32_t lost = losses;
  *overrun = lost != losses_told;
  losses_told = lost;
  int32_t count = 0;
  for (; count < capacity && taken != added; taken++) samples[count++] = queue[taken % QUEUE_SAMPLES];
  return count;
}
