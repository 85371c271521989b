// Prints what is heard while no host is attached, follows the rules for pins, and tells app.c.
#include "drivers.h"

__attribute__((weak)) void app_listening(void) {}
__attribute__((weak)) void app_poll(void) {}
__attribute__((weak)) void app_command(const app_command_t *said) { (void)said; }
__attribute__((weak)) void app_rejected(rejection_reason_t reason, const app_command_t *guess) { (void)reason, (void)guess; }
__attribute__((weak)) void app_awake(bool awake, int32_t phrase) { (void)awake, (void)phrase; }

// The utterance so far. A line that is too long is cut short.
static char line[QUEUE_BYTES / 2];
static uint32_t line_length;
static app_command_t command = {.intent = NO_INTENT};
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
  if (rule->term_count > command.word_count) return false;
  for (int32_t i = 0; i < rule->term_count; i++) {
    if (command.words[command.word_count - rule->term_count + i] != rule->terms[i]) return false;
  }
  return true;
}

static bool has_meaning(const Rule *rule) {
  for (int32_t term = 1; term < rule->term_count; term += 2) {
    const int32_t amount = rule->terms[term + 1];
    if (command_value(&command, rule->terms[term], ~amount) != amount) return false;
  }
  return rule->terms[0] == NO_INTENT || command.intent == rule->terms[0];
}

static void follow_slot(const Rule *rule) {
  const uint32_t none = (uint32_t)rule->terms[PWM_NONE], full = (uint32_t)rule->terms[PWM_FULL];
  for (int32_t i = 0; i < command.slot_count; i++) {
    if (command.slots[i].slot != rule->terms[PWM_SLOT]) continue;
    pins_pwm(rule->pin, (uint32_t)command.slots[i].value - none, full - none);
  }
}

static void follow_rules(uint32_t when) {
  for (const Rule *rule = settings.rules; rule < settings.rules + settings.rule_count; rule++) {
    if (rule->when != when || (when == WHEN_WORDS && !ends_with_words(rule))) continue;
    if (when == WHEN_MEANING && !has_meaning(rule)) continue;
    if (rule->action == ACTION_PWM) follow_slot(rule);
    else pins_act(rule->pin, rule->action);
  }
}

static void show_on_led(uint32_t action) {
  for (int32_t i = 0; i < settings.rule_count; i++) {
    if (settings.rules[i].pin == LED_PIN) return;
  }
  pins_act(LED_PIN, action);
}

void heard_word(int32_t word, const char *text) {
  if (command.word_count == COMMAND_WORDS) {
    for (int32_t i = 1; i < COMMAND_WORDS; i++) command.words[i - 1] = command.words[i];
    command.word_count--;
  }
  command.words[command.word_count++] = word;
  if (!text) return;
  if (command.word_count > 1) add_character(' ');
  add_text(text);
  follow_rules(WHEN_WORDS);
}

void heard_slot(int32_t slot, int32_t amount, int32_t confidence) {
  if (command.slot_count == COMMAND_SLOTS) return;
  command.slots[command.slot_count].slot = slot;
  command.slots[command.slot_count].value = amount;
  command.slots[command.slot_count++].confidence = confidence;
}

void heard_intent(int32_t intent) { command.intent = intent; }

static void forget_utterance(void) {
  line_length = command.word_count = command.slot_count = 0;
  command.intent = NO_INTENT;
}

static void obey(void) {
  add_character('\t');
  add_number(command.confidence, 2);
  if (command.intent != NO_INTENT) add_character('\t'), add_name(command.intent);
  for (int32_t i = 0; i < command.slot_count; i++) add_slot(settings.slots + command.slots[i].slot, command.slots[i].value);
  follow_rules(WHEN_MEANING);
  if (!is_awake) show_on_led(ACTION_PULSE);
  print_line();
  app_command(&command);
}

// No line is printed, since programs take each for a command. Talk that was not meant for the board moves no pin.
static void refuse(rejection_reason_t reason) {
  if (reason != REJECTED_ASLEEP) follow_rules(WHEN_REJECTED);
  if (reason == REJECTED_UNSURE) follow_rules(WHEN_UNSURE);
  app_rejected(reason, &command);
}

void heard_end(int32_t reason, uint32_t start, uint32_t end, int32_t confidence) {
  command.start = start;
  command.end = end;
  command.confidence = confidence;
  if (reason != 0) refuse((rejection_reason_t)reason);
  else if (command.word_count > 0) obey();
  forget_utterance();
}

void heard_wake_state(bool awake, int32_t phrase, int32_t phrases) {
  is_awake = awake;
  follow_rules(awake ? WHEN_AWAKE : WHEN_ASLEEP);
  show_on_led(awake ? ACTION_HIGH : ACTION_LOW);
  add_text(awake ? "awake" : "asleep");
  if (phrase >= 0 && phrases > 1) add_character('\t'), add_name(settings.name_count - phrases + phrase);
  print_line();
  app_awake(awake, phrase);
}

void heard_button(bool pressed) { show_on_led(pressed || is_awake ? ACTION_HIGH : ACTION_LOW); }

void heard_host(void) {
  forget_utterance();
  if (is_awake) heard_wake_state(false, -1, 0);
  else heard_button(false);
}
