// What a program under QEMU gets from emulator.c: two files of the host, through semihosting.
#ifndef EMULATOR_H
#define EMULATOR_H

#include <stdbool.h>
#include <stddef.h>

/** Reads from the file `input`. False at its end. */
bool read_input(void *to, size_t bytes);
/** Appends to the file `output`. */
void write_output(const void *from, size_t bytes);

#endif
