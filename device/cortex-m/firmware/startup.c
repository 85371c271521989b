// The processor's vector table and the way to main, for any Cortex-M.
#include <stdint.h>

extern uint32_t data_load[], data_start[], data_end[], bss_start[], bss_end[], stack_top[];
int main(void);

void reset_handler(void) {
  for (uint32_t *from = data_load, *to = data_start; to < data_end;) *to++ = *from++;
  for (uint32_t *to = bss_start; to < bss_end;) *to++ = 0;
  main();
}

// A board whose chip has a fuller reset may define its own.
__attribute__((weak)) void restart_after_fault(void) {
  *(volatile uint32_t *)0xe000ed0c = 0x05fa0004;  // AIRCR: the key and SYSRESETREQ
}

// A board that nobody watches is better restarted than hung. An attached host sees the reset.
static void fault_handler(void) {
  restart_after_fault();
  for (;;) continue;
}

void systick_handler(void) __attribute__((weak, alias("fault_handler")));

__attribute__((section(".vectors"), used)) static const struct {
  uint32_t *stack;
  void (*handlers[15])(void);
} vectors = {
    stack_top,
    {reset_handler, fault_handler, fault_handler, fault_handler, fault_handler, fault_handler, [14] = systick_handler},
};
