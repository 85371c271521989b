// How the board describes itself: a serial port of the CDC ACM class, for which every system has a driver.
#include "drivers.h"

enum { DEVICE = 1, CONFIGURATION = 2, STRING = 3, INTERFACE = 4, ENDPOINT = 5, ASSOCIATION = 11, CLASS_DETAIL = 0x24 };
enum { CLASS_CONTROL = 2, SUBCLASS_ACM = 2, CLASS_DATA = 10, TO_HOST = 0x80, BULK = 2, INTERRUPT = 3 };
enum { CONFIGURATION_BYTES = 75 };
#define PAIR(value) (value) & 255, (value) >> 8

static const uint8_t device[] = {
    18, DEVICE, PAIR(0x0200),
    0xef, 2, 1,                  // Its interfaces come in associations.
    USB_PACKET_BYTES,
    PAIR(0x2e8a), PAIR(0x000a),  // Raspberry Pi's numbers for an RP2040 that is a serial port.
    PAIR(0x0100),
    1, 1, 2,                     // String 1 names the maker and the product, and string 2 is the serial number.
    1,
};

static const uint8_t configuration[CONFIGURATION_BYTES] = {
    9, CONFIGURATION, PAIR(CONFIGURATION_BYTES), 2, 1, 0, 0x80, 50,  // Two interfaces, and 100 mA from the bus.
    8, ASSOCIATION, 0, 2, CLASS_CONTROL, SUBCLASS_ACM, 0, 0,
    9, INTERFACE, 0, 0, 1, CLASS_CONTROL, SUBCLASS_ACM, 0, 0,
    5, CLASS_DETAIL, 0, PAIR(0x0120),  // The class's version.
    5, CLASS_DETAIL, 1, 0, 1,          // It manages no calls.
    4, CLASS_DETAIL, 2, 2,             // It takes line codings and line states.
    5, CLASS_DETAIL, 6, 0, 1,          // Interface 0 controls interface 1.
    7, ENDPOINT, TO_HOST | USB_NOTICE_ENDPOINT, INTERRUPT, PAIR(8), 16,
    9, INTERFACE, 1, 0, 2, CLASS_DATA, 0, 0, 0,
    7, ENDPOINT, USB_DATA_ENDPOINT, BULK, PAIR(USB_PACKET_BYTES), 0,
    7, ENDPOINT, TO_HOST | USB_DATA_ENDPOINT, BULK, PAIR(USB_PACKET_BYTES), 0,
};

static const uint8_t languages[] = {4, STRING, PAIR(0x0409)};
static const uint8_t name[] = {14, STRING, 'L', 0, 'i', 0, 'f', 0, 't', 0, 'e', 0, 'r', 0};

// With it, Windows gives the board one COM port whichever socket it is in.
static uint8_t serial_number[2 + 4 * FLASH_ID_BYTES] = {sizeof serial_number, STRING};

void usb_set_serial_number(const uint8_t id[FLASH_ID_BYTES]) {
  for (int32_t digit = 0; digit < 2 * FLASH_ID_BYTES; digit++) {
    serial_number[2 + 2 * digit] = (uint8_t)"0123456789ABCDEF"[id[digit / 2] >> (digit % 2 ? 0 : 4) & 15];
  }
}

uint32_t usb_descriptor(uint32_t value, const uint8_t **bytes) {
  switch (value) {
    case DEVICE << 8: return *bytes = device, sizeof device;
    case CONFIGURATION << 8: return *bytes = configuration, sizeof configuration;
    case STRING << 8: return *bytes = languages, sizeof languages;
    case STRING << 8 | 1: return *bytes = name, sizeof name;
    case STRING << 8 | 2: return *bytes = serial_number, sizeof serial_number;
    default: return 0;
  }
}
