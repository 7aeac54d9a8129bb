// The emulator's side of magpie.h, and its stand-ins for parts of the C library.
#include <algorithm>
#include <cstdarg>
#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "library/device.h"
#include "library/imports.h"
#include "node/remarks.h"

namespace magpie::library {
namespace {

using Remark = node::record::Remark;

Device& calling_device() {
  Device* device = this_call().device;
  if (device == nullptr) magpie_fail("it called on a device outside of magpie_handle");
  return *device;
}

bool is_control(char letter) { return static_cast<unsigned char>(letter) < ' ' || letter == '\x7F'; }

std::string_view checked_name(const char* name) {
  constexpr std::size_t kLongest = 40;
  const std::string_view text(name, strnlen(name, kLongest + 1));
  const auto is_plain = [](char letter) { return letter >= ' ' && letter <= '~'; };
  if (text.empty() || text.size() > kLongest || !std::all_of(text.begin(), text.end(), is_plain)) {
    magpie_fail("the name of a counter or a state must be 1 to 40 printable ASCII characters");
  }
  if (this_call().remarks.size() + 100 >= this_call().remarks.capacity()) {
    magpie_fail("it named thousands of states or counters in one event, as an endless loop would");
  }
  return text;
}

[[gnu::format(printf, 1, 0)]] int log_formatted(const char* format, va_list arguments) {
  std::array<char, 4 * Call::kLongestLine> text;
  const int length = std::vsnprintf(text.data(), text.size(), format, arguments);
  if (length > 0) this_call().write({text.data(), std::min<std::size_t>(length, text.size() - 1)});
  return length;
}

[[gnu::format(printf, 1, 2)]] int own_printf(const char* format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const int length = log_formatted(format, arguments);
  va_end(arguments);
  return length;
}

/// What printf becomes under _FORTIFY_SOURCE.
[[gnu::format(printf, 2, 3)]] int own_printf_checked(int /*level*/, const char* format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const int length = log_formatted(format, arguments);
  va_end(arguments);
  return length;
}

int own_puts(const char* text) { return own_printf("%s\n", text); }
int own_putchar(int letter) { return own_printf("%c", letter) == 1 ? letter : EOF; }
/// What putchar becomes when it is inlined.
int own_putc(int letter, FILE* stream) {
  return stream == stdout ? own_putchar(letter) : std::fputc(letter, stream);
}

int own_rand() { return rand_r(&calling_device().rand_state); }
long own_random() { return own_rand(); }
void own_srand(unsigned seed) { calling_device().rand_state = seed; }

[[noreturn]] void own_assert_fail(const char* condition, const char* file, unsigned line) {
  stop_for_debugger();
  abandon(Mishap::Kind::crash, "the assertion `%s` failed at %s:%u", condition, file, line);
}
[[noreturn]] void own_abort() { magpie_fail("it called abort"); }
[[noreturn]] void own_exit() { magpie_fail("it called exit, and firmware never ends"); }
[[noreturn]] void own_sleep() {
  magpie_fail("it tried to sleep inside an event; set an alarm and return, or use magpie_blocking.h");
}
[[noreturn]] void own_stack_check_fail() { magpie_fail("it overran a buffer on its stack"); }

}  // namespace

Call& this_call() {
  thread_local Call call;
  return call;
}

void Call::write(std::string_view text) {
  if (device == nullptr) return;
  for (const char letter : text) {
    if (letter == '\n' || line_size == line.size()) end_line();
    if (letter != '\n' && letter != '\r') line[line_size++] = is_control(letter) ? ' ' : letter;
  }
}

void Call::end_line() {
  const std::string_view text(line.data(), std::exchange(line_size, 0));
  if (text.empty() || log_is_full) return;
  log_is_full = remarks.size() >= kMostRemarks;
  node::add_remark(remarks, Remark::Kind::log,
                   log_is_full ? "(this event's further lines are left out)" : text);
}

const std::map<std::string_view, const void*>& port_functions() {
  const auto entry = [](std::string_view name, auto* function) {
    return std::pair{name, reinterpret_cast<const void*>(function)};
  };
#define MAGPIE_OWN(function) entry(#function, function)
  static const std::map<std::string_view, const void*> kFunctions{
      // clang-format off
      MAGPIE_OWN(magpie_set_alarm), MAGPIE_OWN(magpie_watch_above), MAGPIE_OWN(magpie_watch_below),
      MAGPIE_OWN(magpie_listen), MAGPIE_OWN(magpie_stop_listening), MAGPIE_OWN(magpie_sense_flicker),
      MAGPIE_OWN(magpie_send), MAGPIE_OWN(magpie_send_wake), MAGPIE_OWN(magpie_receive),
      MAGPIE_OWN(magpie_sense), MAGPIE_OWN(magpie_set_channel), MAGPIE_OWN(magpie_set_power),
      MAGPIE_OWN(magpie_airtime),
      MAGPIE_OWN(magpie_sample), MAGPIE_OWN(magpie_deliver), MAGPIE_OWN(magpie_random),
      MAGPIE_OWN(magpie_write_backup), MAGPIE_OWN(magpie_program_flash), MAGPIE_OWN(magpie_erase_flash),
      MAGPIE_OWN(magpie_clear_clock_failure), MAGPIE_OWN(magpie_log), MAGPIE_OWN(magpie_count),
      MAGPIE_OWN(magpie_state), MAGPIE_OWN(magpie_fail), MAGPIE_OWN(magpie_drop), MAGPIE_OWN(magpie_show),
      MAGPIE_OWN(magpie_note), MAGPIE_OWN(magpie_set_timer), MAGPIE_OWN(magpie_compute),
      MAGPIE_OWN(magpie_set_deadline_), MAGPIE_OWN(magpie_prepare_stack_), MAGPIE_OWN(magpie_switch_stack_),
      entry("printf", own_printf), entry("__printf_chk", own_printf_checked), entry("vprintf", log_formatted),
      entry("puts", own_puts), entry("putchar", own_putchar), entry("putc", own_putc),
      entry("rand", own_rand), entry("random", own_random), entry("srand", own_srand), entry("srandom", own_srand),
      entry("__assert_fail", own_assert_fail), entry("__stack_chk_fail", own_stack_check_fail),
      entry("abort", own_abort), entry("exit", own_exit), entry("_exit", own_exit), entry("_Exit", own_exit),
      entry("quick_exit", own_exit), entry("sleep", own_sleep), entry("usleep", own_sleep),
      entry("nanosleep", own_sleep), entry("clock_nanosleep", own_sleep), entry("pause", own_sleep),
      // clang-format on
  };
#undef MAGPIE_OWN
  return kFunctions;
}

extern "C" {

std::uint32_t magpie_random() { return static_cast<std::uint32_t>(calling_device().random.next() >> 32U); }

void magpie_log(const char* format, ...) {
  this_call().end_line();
  va_list arguments;
  va_start(arguments, format);
  log_formatted(format, arguments);
  va_end(arguments);
  this_call().end_line();
}

void magpie_count(const char* name, std::uint32_t amount) {
  calling_device();
  const std::string_view text = checked_name(name);
  for (Remark& earlier : this_call().remarks) {
    if (earlier.kind != Remark::Kind::count || earlier.text() != text || earlier.number > ~amount) continue;
    earlier.number += amount;
    return;
  }
  node::add_remark(this_call().remarks, Remark::Kind::count, text, amount);
}

void magpie_state(const char* name) {
  Device& device = calling_device();
  const std::string_view text = checked_name(name);
  if (device.state.text() == text) return;
  node::add_remark(this_call().remarks, Remark::Kind::state, text);
  device.state = this_call().remarks.back();
}

void magpie_fail(const char* why) {
  stop_for_debugger();
  abandon(Mishap::Kind::crash, "%s", why);
}

}  // extern "C"

}  // namespace magpie::library

magpie::c::Adapter& magpie::c::running() { return library::calling_device(); }
