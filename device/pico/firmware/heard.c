// Prints what is heard while no host is attached, and follows the rules for pins.
#include "drivers.h"

enum { MOST_SLOTS = 64, NO_INTENT = -1 };

// The utterance so far. A line that is too long is cut short.
static char line[QUEUE_BYTES / 2];
static uint32_t line_length;
static int32_t words[RULE_TERMS], word_count;
static int32_t slots[MOST_SLOTS], amounts[MOST_SLOTS], slot_count;
static int32_t intent = NO_INTENT;
static bool is_awake;

static void add_character(char character) {
  if (line_length < sizeof line - sizeof "\r\n") line[line_length++] = character;
}

// A tab or a line break in a name would pass for one of ours.
static void add_text(const char *text) {
  for (; *text != '\0'; text++) add_character((uint8_t)*text < ' ' ? ' ' : *text);
}

static void add_name(int32_t name) { add_text(name >= 0 && name < settings.name_count ? settings.names[name] : ""); }

// Adds number / 10^decimals.
static void add_number(int64_t number, int32_t decimals) {
  if (number < 0) add_character('-');
  uint64_t rest = (uint64_t)(number < 0 ? -number : number);
  char figures[20];
  int32_t count = 0;
  for (; rest > 0; rest /= 10) figures[count++] = (char)('0' + rest % 10);
  const int32_t lowest = decimals < 0 && count > 0 ? decimals : 0;
  for (int32_t place = count > decimals && count > 0 ? count - 1 : decimals > 0 ? decimals : 0; place >= lowest; place--) {
    if (place == decimals - 1) add_character('.');
    add_character(place >= 0 && place < count ? figures[place] : '0');
  }
}

static void add_slot(const Slot *slot, int32_t amount) {
  add_character('\t');
  add_name(slot->name);
  add_character('=');
  if (slot->digits == 0) {
    add_name(slot->name + 1 + amount);
    return;
  }
  int64_t number = (int64_t)amount * slot->digits;
  int32_t decimals = slot->decimals;
  for (; decimals > 0 && number % 10 == 0; decimals--) number /= 10;
  add_number(number, decimals);
}

static void print_line(void) {
  for (uint32_t i = 0; i < sizeof "\r\n"; i++) line[line_length + i] = "\r\n"[i];
  serial_print(line);
  line[line_length] = '\0';
  app_heard(line);
  line_length = 0;
}

static bool ends_with_words(const Rule *rule) {
  if (rule->term_count > word_count) return false;
  for (int32_t i = 0; i < rule->term_count; i++) {
    if (words[word_count - rule->term_count + i] != rule->terms[i]) return false;
  }
  return true;
}

static bool has_meaning(const Rule *rule) {
  int32_t found = 1;
  for (int32_t term = 1; term < rule->term_count; term += 2) {
    for (int32_t i = 0; i < slot_count; i++) found += 2 * (slots[i] == rule->terms[term] && amounts[i] == rule->terms[term + 1]);
  }
  return intent == rule->terms[0] && found == rule->term_count;
}

static void follow_rules(uint32_t when) {
  for (const Rule *rule = settings.rules; rule < settings.rules + settings.rule_count; rule++) {
    if (rule->when != when || (when == WHEN_WORDS && !ends_with_words(rule))) continue;
    if (when != WHEN_MEANING || has_meaning(rule)) pins_act(rule->pin, rule->action);
  }
}

static void show_on_led(uint32_t action) {
  for (int32_t i = 0; i < settings.rule_count; i++) {
    if (settings.rules[i].pin == LED_PIN) return;
  }
  pins_act(LED_PIN, action);
}

void heard_word(int32_t word, const char *text) {
  if (word_count > 0) add_character(' ');
  add_text(text);
  if (word_count == RULE_TERMS) {
    for (int32_t i = 1; i < RULE_TERMS; i++) words[i - 1] = words[i];
    word_count--;
  }
  words[word_count++] = word;
  follow_rules(WHEN_WORDS);
}

void heard_slot(int32_t slot, int32_t amount) {
  if (slot_count == MOST_SLOTS) return;
  slots[slot_count] = slot;
  amounts[slot_count++] = amount;
}

void heard_intent(int32_t index) { intent = index; }

void heard_end(int32_t confidence) {
  if (word_count > 0) {
    add_character('\t');
    add_number(confidence, 2);
    if (intent != NO_INTENT) add_character('\t'), add_name(intent);
    for (int32_t i = 0; i < slot_count; i++) add_slot(settings.slots + slots[i], amounts[i]);
    follow_rules(WHEN_MEANING);
    if (!is_awake) show_on_led(ACTION_PULSE);
    print_line();
  }
  word_count = slot_count = 0;
  intent = NO_INTENT;
}

void heard_wake_state(bool awake) {
  if (!awake && !is_awake) return;
  is_awake = awake;
  follow_rules(awake ? WHEN_AWAKE : WHEN_ASLEEP);
  show_on_led(awake ? ACTION_HIGH : ACTION_LOW);
  add_text(awake ? "awake" : "asleep");
  print_line();
}
