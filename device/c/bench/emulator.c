// Start-up for a program that runs under QEMU and ends. QEMU's loader has already filled the memory.
#include "emulator.h"

#include <stdint.h>

enum { SYS_OPEN = 0x01, SYS_WRITE = 0x05, SYS_READ = 0x06, SYS_EXIT_EXTENDED = 0x20 };
enum { READ_BINARY = 1, WRITE_BINARY = 5, APPLICATION_EXIT = 0x20026, FAULT_STATUS = 99 };

#ifdef __riscv
#define FIRST_REGISTER "a0"
#define SECOND_REGISTER "a1"
#define CALL_HOST ".balign 16\n .option push\n .option norvc\n slli x0, x0, 31\n ebreak\n srai x0, x0, 7\n .option pop"
#else
#define FIRST_REGISTER "r0"
#define SECOND_REGISTER "r1"
#define CALL_HOST "bkpt 0xab"
#endif

static uintptr_t input, output;

static uintptr_t semihost(uintptr_t operation, uintptr_t first, uintptr_t second, uintptr_t third) {
  const uintptr_t block[] = {first, second, third};
  register uintptr_t result __asm__(FIRST_REGISTER) = operation;
  register const uintptr_t *arguments __asm__(SECOND_REGISTER) = block;
  __asm__ volatile(CALL_HOST : "+r"(result) : "r"(arguments), "m"(block) : "memory");
  return result;
}

bool read_input(void *to, size_t bytes) { return semihost(SYS_READ, input, (uintptr_t)to, bytes) == 0; }

void write_output(const void *from, size_t bytes) { semihost(SYS_WRITE, output, (uintptr_t)from, bytes); }

int main(void);

void reset_handler(void) {
#ifdef __ARM_FEATURE_MVE
  *(volatile uint32_t *)0xe000ed88 = 0xf << 20;  // Turns the vector unit on.
  __asm__ volatile("isb" ::: "memory");
#endif
  input = semihost(SYS_OPEN, (uintptr_t) "input", READ_BINARY, 5);
  output = semihost(SYS_OPEN, (uintptr_t) "output", WRITE_BINARY, 6);
  semihost(SYS_EXIT_EXTENDED, APPLICATION_EXIT, (uintptr_t)main(), 0);
}

__attribute__((used, aligned(4))) static void fault_handler(void) {
  semihost(SYS_EXIT_EXTENDED, APPLICATION_EXIT, FAULT_STATUS, 0);
}

#ifdef __riscv
// The third instruction sets mtvec. Its name is in an extension that older assemblers do not know.
__asm__(".pushsection .vectors, \"ax\"\n la sp, stack_top\n la t0, fault_handler\n .insn i 0x73, 1, x0, t0, 0x305\n"
        "j reset_handler\n .popsection");
#else
void systick_handler(void) __attribute__((weak, alias("fault_handler")));
extern uint32_t stack_top[];

__attribute__((section(".vectors"), used)) static const struct {
  uint32_t *stack;
  void (*handlers[15])(void);
} vectors = {stack_top, {reset_handler, fault_handler, fault_handler, [14] = systick_handler}};
#endif
