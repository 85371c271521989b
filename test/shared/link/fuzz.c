// A board whose serial line is standard input and output. Each of its arrays is a block of its own, of the exact
// size, so that the sanitizers see any step outside one.
#include <stdio.h>
#include <stdlib.h>

#include "lifter_link.h"

int main(int count, char **arguments) {
  static Link link;
  static int16_t samples[100];
  FILE *file = count == 4 ? fopen(arguments[1], "rb") : NULL;
  if (file == NULL) return 2;
  Service *service = &link.service;
  service->residentBytes = atoi(arguments[2]);
  uint8_t *model = malloc((size_t)service->residentBytes);
  if (fread(model, (size_t)service->residentBytes, 1, file) != 1) return 2;
  service->resident = model;
  service->uploadCapacity = 300;
  service->upload = calloc(300, 1);
  service->workBytes = atoi(arguments[3]);
  service->work = calloc((size_t)service->workBytes, 1);
  service->highestMicrophoneRate = 16000;
  link.credit = LINK_MOST_CREDIT;
  bindLink(&link, calloc(LINK_BUFFER_BYTES, 1));
  link.reader.bytes = calloc((size_t)link.reader.capacity, 1);
  link.line = calloc((size_t)framedBytes(LINK_REPLY_BYTES), 1);
  for (int byte; (byte = getchar()) != EOF;) {
    int32_t length = serveByte(&link, byte);
    fwrite(link.line, 1, (size_t)length, stdout);
    if (length > 0 && service->microphoneRate > 0) hearMicrophone(service, samples, 100);
  }
  return 0;
}
