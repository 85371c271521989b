// A button to talk, between its pin and ground.
#include "drivers.h"

enum { BOUNCE_MS = 30 };

static const Rule *button;
static bool is_pressed;
static uint32_t moved_at;

void button_start(void) {
  for (const Rule *rule = settings.rules; rule < settings.rules + settings.rule_count; rule++) {
    if (rule->when == WHEN_BUTTON) button = rule;
  }
  if (!button) return;
  PIN_PAD(button->pin) = PAD_INPUT | PAD_SCHMITT | PAD_PULL_UP;
  PIN_FUNCTION(button->pin) = FUNCTION_SIO;
}

void button_listen(void) {
  is_pressed = false;
  // This also gives the pull-up time to raise the pin.
  moved_at = board_milliseconds();
  if (button && button->action == BUTTON_ALONE) steer_hold(true);
}

// It follows the first edge at once, and then waits out the bounces.
void button_poll(void) {
  if (!button || board_milliseconds() - moved_at < BOUNCE_MS) return;
  if (is_pressed == !(PINS_READ >> button->pin & 1)) return;
  moved_at = board_milliseconds();
  is_pressed = !is_pressed;
  steer_talk(is_pressed);
  heard_button(is_pressed);
}
