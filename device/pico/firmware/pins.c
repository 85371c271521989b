// The pins that commands drive. All start low.
#include "drivers.h"

enum { PULSE_MS = 250, PINS = 30 };

// Two neighbouring pins share a slice, and each has a half of its levels.
#define PWM_REGISTER(pin, offset) REGISTER(0x40050000 + 20 * ((pin) >> 1 & 7) + (offset))
#define PWM_CONTROL(pin) PWM_REGISTER(pin, 0)
#define PWM_LEVELS(pin) PWM_REGISTER(pin, 12)
#define PWM_TOP(pin) PWM_REGISTER(pin, 16)
// What a fan's control wire asks for, and above hearing.
enum { PWM_RUN = 1, PWM_PERIOD = SYSTEM_HZ / 25000 };

static volatile uint32_t pulsing;
static volatile uint32_t pulse_began[PINS];

static void make_output(uint32_t pin) {
  PINS_LOW = 1u << pin;
  PINS_TO_OUTPUT = 1u << pin;
  PIN_FUNCTION(pin) = FUNCTION_SIO;
}

void pins_start(void) {
  make_output(LED_PIN);
  for (int32_t i = 0; i < settings.rule_count; i++) {
    if (settings.rules[i].when != WHEN_BUTTON) make_output(settings.rules[i].pin);
  }
}

void pins_tick(void) {
  for (uint32_t pin = 0; pulsing >> pin != 0; pin++) {
    if (!(pulsing >> pin & 1) || board_milliseconds() - pulse_began[pin] < PULSE_MS) continue;
    PINS_LOW = 1u << pin;
    pulsing &= ~(1u << pin);
  }
}

void pins_act(uint32_t pin, uint32_t action) {
  const uint32_t mask = 1u << pin;
  pulse_began[pin] = board_milliseconds();
  WITHOUT_INTERRUPTS(pulsing = action == ACTION_PULSE ? pulsing | mask : pulsing & ~mask);
  if (action == ACTION_LOW) PINS_LOW = mask;
  else if (action == ACTION_TOGGLE) PINS_TOGGLE = mask;
  else PINS_HIGH = mask;
  PIN_FUNCTION(pin) = FUNCTION_SIO;
}

void pins_pwm(uint32_t pin, uint32_t part, uint32_t whole) {
  const uint32_t level = part >= whole ? PWM_PERIOD : (uint32_t)((uint64_t)part * PWM_PERIOD / whole);
  const uint32_t shift = 16 * (pin & 1);
  PWM_TOP(pin) = PWM_PERIOD - 1;
  PWM_LEVELS(pin) = (PWM_LEVELS(pin) & ~(0xffffu << shift)) | level << shift;
  PWM_CONTROL(pin) = PWM_RUN;
  PIN_FUNCTION(pin) = FUNCTION_PWM;
  // A toggle then turns off what runs at all.
  WITHOUT_INTERRUPTS(pulsing &= ~(1u << pin));
  if (level > 0) PINS_HIGH = 1u << pin;
  else PINS_LOW = 1u << pin;
}
