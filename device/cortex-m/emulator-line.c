// A faster serial line, for `--device qemu` alone. QEMU feeds its UART a byte at a time, with a switch of threads for
// each, but fills its semihosting console a kilobyte at a time. Reading that console stops the processor until a byte
// comes, so a board that has a microphone to attend to keeps to the UART. The linker's --wrap puts these in place.
#include "board.h"

#define SYSTICK_CONTROL (*(volatile uint32_t *)0xe000e010)
enum { SEMIHOSTING_WRITE_BYTE = 3, SEMIHOSTING_WRITE_TO_ZERO = 4, SEMIHOSTING_READ_BYTE = 7 };

int32_t __real_board_start(void);
int32_t __real_board_serial_read(void);
void __real_board_serial_write(const uint8_t *bytes, int32_t count);

static int32_t microphone_rate;

static void write_console(int32_t operation, const uint8_t *bytes) {
  register int32_t r0 __asm__("r0") = operation;
  register const uint8_t *r1 __asm__("r1") = bytes;
  __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
}

// QEMU 7.2 leaves the byte just under the stack, and returns what was there before. With zero there, this suits both
// that and the versions that return the byte.
static int32_t read_console(void) {
  register int32_t r0 __asm__("r0") = SEMIHOSTING_READ_BYTE;
  register int32_t r1 __asm__("r1") = 0;
  __asm__ volatile("strb r1, [sp, #-1]\n bkpt 0xab\n ldrb r1, [sp, #-1]" : "+r"(r0), "+r"(r1) : : "memory");
  return (r0 | r1) & 255;
}

int32_t __wrap_board_start(void) {
  microphone_rate = __real_board_start();
  // An interrupt would write under the stack.
  if (microphone_rate == 0) SYSTICK_CONTROL = 0;
  return microphone_rate;
}

int32_t __wrap_board_serial_read(void) {
  return microphone_rate > 0 ? __real_board_serial_read() : read_console();
}

void __wrap_board_serial_write(const uint8_t *bytes, int32_t count) {
  if (microphone_rate > 0) {
    __real_board_serial_write(bytes, count);
  } else {
    // Only frames are written here, and a frame is a zero, bytes that are not zero, and a zero.
    write_console(SEMIHOSTING_WRITE_BYTE, bytes);
    write_console(SEMIHOSTING_WRITE_TO_ZERO, bytes + 1);
    write_console(SEMIHOSTING_WRITE_BYTE, bytes + count - 1);
  }
}
