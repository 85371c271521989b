// Your own code. `make` builds firmware.bin with it, for `lifter export --target pico --firmware firmware.bin`.
// app.h describes these functions and others, and steering.h how they can steer the recogniser.
#include "app.h"
#include "drivers.h"
#include "lifter_commands.h"

void app_start(void) {}

void app_command(const app_command_t *command) { (void)command; }

void app_rejected(rejection_reason_t reason, const app_command_t *guess) { (void)reason, (void)guess; }

void app_heard(const char *line) { (void)line; }
