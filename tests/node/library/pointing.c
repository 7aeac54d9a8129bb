// Sends readings until they are confirmed, and keeps every kind of pointer that a checkpoint must carry.
#include <magpie_blocking.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  uint16_t to, source, sequence, value;
} packet;

static void (*next)(const magpie_event*);
static packet sent[40], *latest = sent;
static const char* outcome = "first";
/// Addresses in the emulator and in the C library, neither of them aligned.
static volatile struct __attribute__((packed)) {
  char skew;
  void (*send)(const void*, size_t);
  int (*compare)(const void*, const void*, size_t);
} tools;
static uint16_t sequence, failures;
MAGPIE_IN_BACKUP(sequence);
MAGPIE_IN_FLASH(failures);

static void then(void (*step)(const magpie_event*), const char* name, magpie_time alarm) {
  next = step;
  magpie_state(name);
  magpie_set_alarm(alarm);
}

static bool is_for_me(const magpie_event* event) {
  return event->size == sizeof(packet) && tools.compare(event->bytes, &magpie_device.id, 2) == 0;
}

static void sample(const magpie_event* event);
static void serve(const magpie_event* event);

static void conclude(const magpie_event* event) {
  magpie_log("reading %u, after a %s one", latest->sequence, outcome);
  outcome = is_for_me(event) ? "confirmed" : "lost";
  magpie_count(outcome, 1);
  if (!is_for_me(event)) ++failures;
  then(sample, "asleep", event->now + magpie_device.report_every - (rand() + magpie_random()) % MAGPIE_S);
}

static void await(const magpie_event* event) {
  (void)event;
  magpie_receive(6 * magpie_device.event_time + magpie_device.packet_airtime);
  then(conclude, "waiting", MAGPIE_NEVER);
}

static void report(const magpie_event* event) {
  magpie_log("after the value %u, and %u failures", latest->value, failures);
  latest = sent + (latest - sent + 1) % 40;
  *latest = (packet){0, magpie_device.id, ++sequence, event->sensor};
  tools.send(latest, sizeof *latest);
  then(await, "sending", event->now);
}

static void sample(const magpie_event* event) {
  magpie_sample();
  then(report, "sampling", event->now);
}

static void confirm(const magpie_event* event) {
  latest->to = latest->source;
  tools.send(latest, sizeof *latest);
  then(serve, "serving", event->now);
}

static void serve(const magpie_event* event) {
  if (!is_for_me(event)) {
    magpie_receive(60 * MAGPIE_S);
    return;
  }
  memcpy(latest, event->bytes, sizeof *latest);
  magpie_deliver(latest->source, latest->sequence, latest->value, MAGPIE_UNKNOWN);
  then(confirm, "confirming", event->now);
}

static void handle(const magpie_event* event) {
  if (event->kind != MAGPIE_BOOT) {
    next(event);
    return;
  }
  tools.send = magpie_send;
  tools.compare = memcmp;
  then(magpie_device.is_sink ? serve : sample, "booted", event->now + magpie_random() % (5 * MAGPIE_S));
}

#ifdef WAITING
static void run(void) {
  const magpie_event* event = magpie_latest();
  for (unsigned events = 1;; event = magpie_wait(MAGPIE_NEVER)) {
    magpie_log("event %u", events++);
    handle(event);
  }
}
MAGPIE_BLOCKING(run, NULL, 1024);
#else
void magpie_handle(const magpie_event* event) { handle(event); }
#endif
