// From the 12 MHz crystal: the system clock, and the 48 MHz of USB and the converter.
#include "drivers.h"

#define RESETS 0x4000c000
#define RESETS_DONE REGISTER(RESETS + 8)

#define CRYSTAL_HZ 12000000
#define CRYSTAL_CONTROL REGISTER(0x40024000)
#define CRYSTAL_STATUS REGISTER(0x40024004)
#define CRYSTAL_DELAY REGISTER(0x4002400c)
// The Pico's own crystal starts far sooner, but those of some other boards do not.
enum { CRYSTAL_1_TO_15_MHZ = 0xaa0, CRYSTAL_ENABLE = 0xfab << 12, CRYSTAL_START_MS = 64 };
#define CRYSTAL_STABLE (1u << 31)

#define PLL_SYS 0x40028000
#define PLL_USB 0x4002c000
enum { PLL_STATUS = 0, PLL_POWER_DOWN = 4, PLL_FEEDBACK = 8, PLL_DIVIDERS = 12 };
enum { DOWN_MAIN = 1 << 0, DOWN_DIVIDERS = 1 << 3, DOWN_OSCILLATOR = 1 << 5 };
#define PLL_LOCKED (1u << 31)

#define CLOCK_REFERENCE 0x40008030
#define CLOCK_SYSTEM 0x4000803c
#define CLOCK_PERIPHERALS 0x40008048
#define CLOCK_USB 0x40008054
#define CLOCK_ADC 0x40008060
#define CLOCK_RESUSCITATION 0x40008078
enum { CLOCK_DIVIDER = 4, CLOCK_SELECTED = 8, DIVIDE_BY_ONE = 1 << 8, CLOCK_ENABLE = 1 << 11 };
enum { REFERENCE_FROM_CRYSTAL = 2, SYSTEM_FROM_REFERENCE = 0, SYSTEM_FROM_PLL = 1 };

void reset_blocks(uint32_t blocks) {
  SET_BITS(RESETS) = blocks;
  CLEAR_BITS(RESETS) = blocks;
  while ((RESETS_DONE & blocks) != blocks) continue;
}

// The oscillator runs at hz * first * second, which must lie between 750 and 1,600 MHz.
static void start_pll(uint32_t pll, uint32_t hz, uint32_t first, uint32_t second) {
  REGISTER(pll + PLL_STATUS) = 1;  // The crystal, undivided.
  REGISTER(pll + PLL_FEEDBACK) = hz * first * second / CRYSTAL_HZ;
  CLEAR_BITS(pll + PLL_POWER_DOWN) = DOWN_MAIN | DOWN_OSCILLATOR;
  while (!(REGISTER(pll + PLL_STATUS) & PLL_LOCKED)) continue;
  REGISTER(pll + PLL_DIVIDERS) = first << 16 | second << 12;
  CLEAR_BITS(pll + PLL_POWER_DOWN) = DOWN_DIVIDERS;
}

static void switch_clock(uint32_t clock, uint32_t source) {
  REGISTER(clock) = source;
  while (REGISTER(clock + CLOCK_SELECTED) != 1u << source) continue;
  REGISTER(clock + CLOCK_DIVIDER) = DIVIDE_BY_ONE;
}

void clocks_start(void) {
  REGISTER(CLOCK_RESUSCITATION) = 0;
  CRYSTAL_DELAY = CRYSTAL_HZ / 1000 * CRYSTAL_START_MS / 256;
  CRYSTAL_CONTROL = CRYSTAL_ENABLE | CRYSTAL_1_TO_15_MHZ;
  while (!(CRYSTAL_STATUS & CRYSTAL_STABLE)) continue;

  // A restart may find the processor running from a PLL, which it must leave before that is reset.
  CLEAR_BITS(CLOCK_SYSTEM) = SYSTEM_FROM_PLL;
  while (REGISTER(CLOCK_SYSTEM + CLOCK_SELECTED) != 1u << SYSTEM_FROM_REFERENCE) continue;
  switch_clock(CLOCK_SYSTEM, SYSTEM_FROM_REFERENCE);
  switch_clock(CLOCK_REFERENCE, REFERENCE_FROM_CRYSTAL);
  REGISTER(CLOCK_USB) = REGISTER(CLOCK_ADC) = REGISTER(CLOCK_PERIPHERALS) = 0;

  reset_blocks(BLOCK_PLL_SYS | BLOCK_PLL_USB);
  start_pll(PLL_SYS, SYSTEM_HZ, 6, 2);
  start_pll(PLL_USB, USB_AND_ADC_HZ, 5, 5);
  switch_clock(CLOCK_SYSTEM, SYSTEM_FROM_PLL);
  // Source 0 is the USB PLL for the first two, and the system clock for the UART's.
  REGISTER(CLOCK_USB + CLOCK_DIVIDER) = REGISTER(CLOCK_ADC + CLOCK_DIVIDER) = DIVIDE_BY_ONE;
  REGISTER(CLOCK_USB) = REGISTER(CLOCK_ADC) = REGISTER(CLOCK_PERIPHERALS) = CLOCK_ENABLE;
}
