// The blocking style: firmware with a main loop of its own, whose calls return when they are done.
//
//   static void run(void) {
//     for (;;) {
//       const uint16_t value = magpie_read_sensor();
//       magpie_transmit(&value, sizeof value);
//       magpie_sleep(60 * MAGPIE_S);
//     }
//   }
//   MAGPIE_BLOCKING(run, NULL, 1024);
//
// All of magpie.h may be used too. Its commands run at the next call that waits.
#ifndef MAGPIE_BLOCKING_H
#define MAGPIE_BLOCKING_H

#include "magpie.h"

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#endif

#ifdef __cplusplus
extern "C" {
#endif

/// Write this once, in place of magpie_handle(). `function` starts at each boot, on a stack that has
/// `stack_bytes` on the chip. `handler` may be NULL. It is given each event first, as an interrupt handler
/// would be, and must not wait.
#define MAGPIE_BLOCKING(function, handler, stack_bytes)                 \
  static void magpie_start_(void) {                                     \
    function();                                                         \
    for (;;) magpie_wait(MAGPIE_NEVER);                                 \
  }                                                                     \
  void magpie_handle(const magpie_event* event) {                       \
    static uint32_t stack[MAGPIE_STACK_BYTES_(stack_bytes) / 4];        \
    magpie_resume_(event, handler, magpie_start_, stack, sizeof stack); \
  }                                                                     \
  magpie_main_loop_ magpie_loop_

typedef struct {
  void *own_stack, *port_stack;  ///< Where each was left.
  bool running;
  magpie_event latest;
  uint8_t bytes[MAGPIE_LONG_PACKET_BYTES];
} magpie_main_loop_;
extern magpie_main_loop_ magpie_loop_;

/// The event that the main function runs in: at first, the boot. It lasts until the next call that waits.
static inline const magpie_event* magpie_latest(void) { return &magpie_loop_.latest; }

static inline bool magpie_is_deadline_(const magpie_event* event) {
  return event->kind == MAGPIE_ALARM && event->timer == MAGPIE_WAIT_TIMER_;
}

/// Sleeps until the next event and returns it, or returns NULL once the clock has reached `until`.
static inline const magpie_event* magpie_wait(magpie_time until) {
  if (!magpie_loop_.running) magpie_fail("the handler of MAGPIE_BLOCKING must not wait");
  magpie_set_deadline_(until);
  magpie_switch_stack_(&magpie_loop_.own_stack, magpie_loop_.port_stack);
  return magpie_is_deadline_(magpie_latest()) ? NULL : magpie_latest();
}

// In the calls below, only the handler sees the other events that come.

static inline void magpie_sleep(magpie_time span) {
  const magpie_time until = span >= MAGPIE_NEVER ? MAGPIE_NEVER : magpie_latest()->now + span;
  while (magpie_wait(until)) continue;
}

/// Reads the clock, which takes as long as an event does. So a loop that polls it lets time pass, and pays.
static inline magpie_time magpie_now(void) {
  magpie_sleep(0);
  return magpie_latest()->now;
}

static inline uint16_t magpie_read_sensor(void) {
  magpie_sample();
  magpie_sleep(0);
  return magpie_latest()->sensor;
}

static inline void magpie_transmit(const void* bytes, size_t size) {
  magpie_send(bytes, size);
  magpie_sleep(0);
}

/// NULL if the window closed with no packet. The handler must leave the radio alone meanwhile.
static inline const magpie_event* magpie_await_packet(magpie_time window) {
  magpie_receive(window);
  for (;;) {
    const magpie_event* event = magpie_wait(MAGPIE_NEVER);
    if (event->kind == MAGPIE_PACKET) return event;
    if (event->kind == MAGPIE_TIMEOUT) return NULL;
  }
}

/// Senses the channel, and returns the strongest level in dBm. The handler must leave the radio alone
/// meanwhile.
static inline int magpie_channel_level(magpie_time window) {
  magpie_sense(window);
  while (magpie_wait(MAGPIE_NEVER)->kind != MAGPIE_SENSED) continue;
  return magpie_latest()->level_dbm;
}

// ---- The rest is how an event gets to the main function.

#ifdef __linux__
// A computer's frames are larger, and its printf needs room.
#define MAGPIE_STACK_BYTES_(on_chip) (4 * (on_chip) + 32768)
#else
#define MAGPIE_STACK_BYTES_(on_chip) (on_chip)
#endif

static inline void magpie_resume_(const magpie_event* event, void (*handler)(const magpie_event*),
                                  void (*start)(void), uint32_t* stack, size_t stack_bytes) {
  enum { MARKED_WORDS = 8, MARK = 0x4D475053 };
  magpie_main_loop_* loop = &magpie_loop_;
#ifdef __SANITIZE_ADDRESS__
  // What it knows of this memory is from another device's frames.
  __asan_unpoison_memory_region(stack, stack_bytes);
#endif
  if (event->kind == MAGPIE_BOOT) {
    for (int i = 0; i < MARKED_WORDS; ++i) stack[i] = MARK;
    loop->own_stack = magpie_prepare_stack_(stack, stack_bytes, start);
  }
  loop->latest = *event;
  for (size_t i = 0; i < event->size; ++i) loop->bytes[i] = event->bytes[i];
  loop->latest.bytes = loop->bytes;
  if (handler && !magpie_is_deadline_(event)) handler(event);

  loop->running = true;
  magpie_switch_stack_(&loop->port_stack, loop->own_stack);
  loop->running = false;
  for (int i = 0; i < MARKED_WORDS; ++i) {
    if (stack[i] != MARK) magpie_fail("its main function outgrew the stack that MAGPIE_BLOCKING gives it");
  }
}

#ifdef __cplusplus
}
#endif
#endif
