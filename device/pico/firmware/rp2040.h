// What several drivers use of the RP2040. Addresses and fields are from its data sheet.
#ifndef RP2040_H
#define RP2040_H

#include <stdbool.h>
#include <stdint.h>

#define REGISTER(address) (*(volatile uint32_t *)(address))
// Every peripheral's register has aliases that set or clear only the bits written.
#define SET_BITS(address) REGISTER((address) + 0x2000)
#define CLEAR_BITS(address) REGISTER((address) + 0x3000)

// Within the chip's 133 MHz, and a whole multiple of the I2S bit clock at 8 and at 16 kHz.
#define SYSTEM_HZ 128000000
#define USB_AND_ADC_HZ 48000000

enum {
  BLOCK_ADC = 1 << 0,
  BLOCK_DMA = 1 << 2,
  BLOCK_IO = 1 << 5,
  BLOCK_PADS = 1 << 8,
  BLOCK_PIO0 = 1 << 10,
  BLOCK_PLL_SYS = 1 << 12,
  BLOCK_PLL_USB = 1 << 13,
  BLOCK_PWM = 1 << 14,
  BLOCK_UART0 = 1 << 22,
  BLOCK_USB = 1 << 24
};

#define PIN_FUNCTION(pin) REGISTER(0x40014004 + 8 * (pin))
enum { FUNCTION_UART = 2, FUNCTION_PWM = 4, FUNCTION_SIO = 5, FUNCTION_PIO0 = 6 };

#define PIN_PAD(pin) REGISTER(0x4001c004 + 4 * (pin))
enum { PAD_SCHMITT = 1 << 1, PAD_PULL_DOWN = 1 << 2, PAD_PULL_UP = 1 << 3, PAD_4_MA = 1 << 4, PAD_INPUT = 1 << 6 };
enum { PAD_NO_OUTPUT = 1 << 7 };

// Each takes a mask of pins.
#define PINS_READ REGISTER(0xd0000004)
#define PINS_HIGH REGISTER(0xd0000014)
#define PINS_LOW REGISTER(0xd0000018)
#define PINS_TOGGLE REGISTER(0xd000001c)
#define PINS_TO_OUTPUT REGISTER(0xd0000024)

#define WITHOUT_INTERRUPTS(statement)         \
  do {                                        \
    __asm__ volatile("cpsid i" ::: "memory"); \
    statement;                                \
    __asm__ volatile("cpsie i" ::: "memory"); \
  } while (0)

// Puts BLOCK_ peripherals through a reset. Their clocks must be running.
void reset_blocks(uint32_t blocks);

#endif
