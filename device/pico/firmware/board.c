// Starts the Raspberry Pi Pico, and keeps its time.
#include "drivers.h"

#define SYSTICK_CONTROL REGISTER(0xe000e010)
#define SYSTICK_RELOAD REGISTER(0xe000e014)
#define SYSTICK_VALUE REGISTER(0xe000e018)
#define NVIC_ENABLE REGISTER(0xe000e100)
enum { SYSTICK_RUN_AND_INTERRUPT = 7, USB_IRQ = 5 };

#define WATCHDOG_CONTROL REGISTER(0x40058000)
#define WATCHDOG_RESETS REGISTER(0x40010008)
enum { ALL_BUT_THE_OSCILLATORS = 0x1fffc };
#define WATCHDOG_TRIGGER (1u << 31)

static volatile uint32_t milliseconds;

// This and the USB interrupt have one priority, so neither breaks into the other.
void systick_handler(void) {
  milliseconds++;
  microphone_tick();
  serial_tick();
  pins_tick();
}

__attribute__((section(".interrupts"), used)) static void (*const interrupts[])(void) = {[USB_IRQ] = usb_handler};

int32_t board_start(void) {
  uint8_t id[FLASH_ID_BYTES];
  flash_read_id(id);
  usb_set_serial_number(id);
  clocks_start();
  reset_blocks(BLOCK_IO | BLOCK_PADS | BLOCK_PWM);
  pins_start();
  button_start();
  serial_start();
  NVIC_ENABLE = 1 << USB_IRQ;
  SYSTICK_RELOAD = SYSTEM_HZ / 1000 - 1;
  SYSTICK_VALUE = 0;
  SYSTICK_CONTROL = SYSTICK_RUN_AND_INTERRUPT;
  microphone_start();
  return 16000;
}

// Resetting the core alone would take USB off the bus too briefly for a computer to notice.
void restart_after_fault(void) {
  WATCHDOG_RESETS = ALL_BUT_THE_OSCILLATORS;
  WATCHDOG_CONTROL = WATCHDOG_TRIGGER;
}

uint32_t board_milliseconds(void) { return milliseconds; }

// Work that comes just before the sleep waits for one tick at most.
void board_idle(void) { __asm__ volatile("wfi" ::: "memory"); }
