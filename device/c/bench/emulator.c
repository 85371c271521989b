// Start-up for a program that runs under QEMU and ends. QEMU's loader has already filled the memory.
#include "emulator.h"

#include <stdint.h>

enum { SYS_OPEN = 0x01, SYS_WRITE = 0x05, SYS_READ = 0x06, SYS_EXIT_EXTENDED = 0x20 };
enum { READ_BINARY = 1, WRITE_BINARY = 5, APPLICATION_EXIT = 0x20026, FAULT_STATUS = 99 };

static uintptr_t input, output;

static uintptr_t semihost(uintptr_t operation, uintptr_t first, uintptr_t second, uintptr_t third) {
  const uintptr_t block[] = {first, second, third};
  register uintptr_t result __asm__("r0") = operation;
  register const uintptr_t *arguments __asm__("r1") = block;
  __asm__ volatile("bkpt 0xab" : "+r"(result) : "r"(arguments), "m"(block) : "memory");
  return result;
}

bool read_input(void *to, size_t bytes) { return semihost(SYS_READ, input, (uintptr_t)to, bytes) == 0; }

void write_output(const void *from, size_t bytes) { semihost(SYS_WRITE, output, (uintptr_t)from, bytes); }

int main(void);

void reset_handler(void) {
  input = semihost(SYS_OPEN, (uintptr_t) "input", READ_BINARY, 5);
  output = semihost(SYS_OPEN, (uintptr_t) "output", WRITE_BINARY, 6);
  semihost(SYS_EXIT_EXTENDED, APPLICATION_EXIT, (uintptr_t)main(), 0);
}

static void fault_handler(void) { semihost(SYS_EXIT_EXTENDED, APPLICATION_EXIT, FAULT_STATUS, 0); }

void systick_handler(void) __attribute__((weak, alias("fault_handler")));
extern uint32_t stack_top[];

__attribute__((section(".vectors"), used)) static const struct {
  uint32_t *stack;
  void (*handlers[15])(void);
} vectors = {stack_top, {reset_handler, fault_handler, fault_handler, [14] = systick_handler}};
