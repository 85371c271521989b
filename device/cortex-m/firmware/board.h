// What a board supplies. To port the firmware, write these in board.c and put the chip's memory in memory.ld.
#ifndef BOARD_H
#define BOARD_H

#include <stdbool.h>
#include <stdint.h>

// The bytes that may arrive between two calls of board_serial_read, from 320 to 1024. Keep that many.
#define BOARD_SERIAL_BUFFER_BYTES 1024

// Sets up clocks, pins and the serial port (115200 baud, 8N1). Returns the microphone's highest rate in Hz:
// 16000 if it runs at both 16000 and 8000, 8000, or 0 if there is none.
int32_t board_start(void);

// A clock that may wrap.
uint32_t board_milliseconds(void);

// The next byte received, or -1 if there is none.
int32_t board_serial_read(void);

// Sends bytes, and may wait until they have gone.
void board_serial_write(const uint8_t *bytes, int32_t count);

// Runs the microphone at `rate` Hz, dropping what it heard before, or stops it if that is 0.
void board_microphone_run(int32_t rate);

// Hands over up to `capacity` of the samples heard so far, without waiting, and returns how many.
// Sets *overrun if any were lost since the last call.
int32_t board_microphone_read(int16_t *samples, int32_t capacity, bool *overrun);

// Acts on a word heard while no host is attached. `text` is UTF-8, and confidence runs from 0 to 100.
void board_heard(const char *text, int32_t confidence);

// Called when there is nothing to do. It may sleep until the next interrupt, or return at once.
void board_idle(void);

#endif
