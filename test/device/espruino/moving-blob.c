// Serves the link through the blob, as Espruino would, but calls it at two addresses in turn, and moves its memory
// and its model between calls. What was left behind is overwritten, so a kept pointer cannot go unnoticed.
#include "board.h"
#include "lifter_link.h"

// The test loads the blob twice, and the model after a word that holds its length.
#define BLOB_AT(turn) ((turn) ? 0x00123454u : 0x21400004u)
#define MODEL_AT 0x21000104u
#define MEMORY_BYTES (EMBEDDED_HEAD_BYTES + LINK_BUFFER_BYTES + WORK_BYTES)
#define MOVE_EVERY 16

typedef int32_t Blob(uint32_t *context, const uint32_t *model, const uint8_t *data, int32_t request);

static uint32_t memories[2][16384 + 3], models[2][16384 + 1];
static int32_t calls, place, contextBytes, modelBytes;

static void move(uint32_t *to, uint32_t *from, int32_t bytes) {
  for (int32_t i = 0; 4 * i < bytes; i++) to[i] = from[i], from[i] = 0xdeadbeef;
}

static int32_t call(int32_t request, const uint8_t *data) {
  if (++calls % MOVE_EVERY == 0) {
    move(memories[!place], memories[place], contextBytes + MEMORY_BYTES);
    move(models[!place], models[place], modelBytes);
    place = !place;
  }
  return ((Blob *)(BLOB_AT(calls & 1) | 1))(memories[place], models[place], data, request);
}

static uint8_t *memory(void) { return (uint8_t *)memories[place] + contextBytes; }

int main(void) {
  board_start();
  modelBytes = ((const int32_t *)MODEL_AT)[-1];
  move(models[0], (uint32_t *)MODEL_AT, modelBytes);
  contextBytes = ((Blob *)(BLOB_AT(0) | 1))(NULL, NULL, NULL, 0);
  memories[0][0] = MEMORY_BYTES;
  memories[0][1] = (uint32_t)modelBytes;
  memories[0][2] = 1;
  ((int32_t *)memory())[0] = LINK_MOST_CREDIT;
  call(CALL_LINK, NULL);
  for (;;) {
    uint8_t bytes[200];
    int32_t count = 0, byte, length;
    while (count < 200 && (byte = board_serial_read()) >= 0) bytes[count++] = (uint8_t)byte;
    if (count == 0) board_idle();
    while (count > 0 && (length = call(CALL_SERVE | count << 8, bytes)) > 0) {
      board_serial_write(memory() + EMBEDDED_HEAD_BYTES, length);
    }
  }
}
