// What the Pico's files offer each other, beyond board.h.
#ifndef DRIVERS_H
#define DRIVERS_H

#include "app.h"
#include "board.h"
#include "rp2040.h"
#include "settings.h"

// A queue between an interrupt and the main loop. Each end moves only its own count.
#define QUEUE_BYTES BOARD_SERIAL_BUFFER_BYTES
typedef struct {
  volatile uint32_t added, taken;
  volatile uint8_t bytes[QUEUE_BYTES];
} Queue;

static inline uint32_t queue_length(const Queue *queue) { return queue->added - queue->taken; }
static inline uint32_t queue_room(const Queue *queue) { return QUEUE_BYTES - queue_length(queue); }

static inline void queue_add(Queue *queue, uint8_t byte) {
  queue->bytes[queue->added % QUEUE_BYTES] = byte;
  queue->added++;
}

static inline uint8_t queue_take(Queue *queue) {
  uint8_t byte = queue->bytes[queue->taken % QUEUE_BYTES];
  queue->taken++;
  return byte;
}

// A _tick function runs every millisecond, in an interrupt.
void clocks_start(void);

enum { FLASH_ID_BYTES = 8 };
// Call it before flash_hurry, and before any interrupt can read the flash.
void flash_read_id(uint8_t id[FLASH_ID_BYTES]);
void flash_hurry(const uint8_t *sample);

void microphone_start(void);
void microphone_tick(void);

void serial_start(void);
void serial_tick(void);
// Sends text on both lines. It never waits: what nobody is reading is dropped.
void serial_print(const char *text);

extern Queue usb_received, usb_to_send;
// Whether a program on the computer has the port open.
extern volatile bool usb_is_open;
void usb_start(void);
void usb_handler(void);
// Moves bytes between the queues and the controller. Call it with interrupts off.
void usb_move_data(void);

void usb_set_serial_number(const uint8_t id[FLASH_ID_BYTES]);
// Finds the descriptor that a request's value names. Returns its length, or 0 if there is none.
uint32_t usb_descriptor(uint32_t value, const uint8_t **bytes);
enum { USB_PACKET_BYTES = 64, USB_NOTICE_ENDPOINT = 1, USB_DATA_ENDPOINT = 2 };

void pins_start(void);
void pins_tick(void);
void pins_act(uint32_t pin, uint32_t action);
// Holds a pin high for `part` of every `whole`, at 25 kHz, until the next pins_act on it.
void pins_pwm(uint32_t pin, uint32_t part, uint32_t whole);

void button_start(void);
// For when listening starts afresh.
void button_listen(void);
void button_poll(void);

// The core's results, in the order that it gives them. A word that is only guessed has no text.
void heard_word(int32_t word, const char *text);
void heard_slot(int32_t slot, int32_t amount, int32_t confidence);
void heard_intent(int32_t intent);
// `reason` is 0 for a command.
void heard_end(int32_t reason, uint32_t start, uint32_t end, int32_t confidence);
// `phrase` is -1 unless one was heard, of the model's `phrases`.
void heard_wake_state(bool awake, int32_t phrase, int32_t phrases);
void heard_button(bool pressed);
// Forgets the utterance so far, and whether it was awake.
void heard_host(void);

#endif
