// The one entry point of the native blob. It runs from any address, and has no data of its own.
#include "lifter_link.h"

// The start of the memory that JavaScript supplies.
typedef struct {
  // JavaScript sets these three, once.
  int32_t memoryBytes;
  int32_t modelBytes;
  int32_t linked;
  void *boundAt;
  Embedded embedded;
} Context;

// `request` is a CALL_ number in its low byte and the argument above. Without a context, returns the size of one.
__attribute__((section(".entry"), used)) int32_t lifter_call(Context *context, const uint8_t *model,
                                                             const uint8_t *data, int32_t request) {
  if (context == NULL) return sizeof(Context);
  int32_t call = request & 255;
  if (call == CALL_UNPACK) return unpackModel((uint8_t *)context, request >> 8, model), 0;
  Embedded *embedded = &context->embedded;
  Service *service = &embedded->link.service;
  // Storage.compact() moves the model. The memory may move too, to any 4-byte boundary.
  if (context->boundAt != context || service->resident != model) {
    context->boundAt = context;
    service->resident = (uint8_t *)model;  // Only ever read.
    service->residentBytes = context->modelBytes;
    if (LIFTER_LINK && context->linked) {
      bindEmbeddedLink(embedded, (uint8_t *)(context + 1), context->memoryBytes);
    } else {
      bindEmbedded(embedded, (uint8_t *)(context + 1), context->memoryBytes);
    }
  }
  if (LIFTER_LINK && call >= CALL_LINK) return callEmbeddedLink(embedded, call, request >> 8, data);
  return callEmbedded(embedded, call, request >> 8, data);
}
