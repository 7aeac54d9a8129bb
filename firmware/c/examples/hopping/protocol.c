// A protocol that uses the whole radio. The sink hops over the channels by its own clock. A reporter senses
// the carrier, and sends its reading on the channel where it expects the sink. The confirmation says where
// the sink is in its hops and how loud the reading was, so the reporter keeps in step and sends no louder
// than it must.
#include <magpie.h>
#include <string.h>

MAGPIE_SETTING(channels, "", 6, 1, MAGPIE_CHANNELS);
MAGPIE_SETTING(margin, "", 15, 0, 60);        // The decibels to keep above the sink's sensitivity.
MAGPIE_SETTING(most_dbm, "", 14, -30, 20);    // Europe allows 14.
MAGPIE_SETTING(busy_dbm, "", -105, -160, 0);  // From this level on, the channel is taken.

#define DWELL (2 * MAGPIE_S)    // The sink's stay on each channel.
#define EDGE (100 * MAGPIE_MS)  // Nobody begins this near to a hop.
#define SENSITIVITY_DBM (-108)
#define LEAST_DBM (-30)
#define TRIES_IN_STEP 3  // After so many in vain, a reporter no longer trusts what it knows of the sink.

typedef struct {
  uint16_t to, source, sequence, value;
  uint32_t age_ms;
} reading;

typedef struct {
  uint16_t to;
  int16_t level_dbm;
  uint32_t phase_ms;  // Of the sink's hops, at its event.
} confirmation;

static enum { ASLEEP, SAMPLING, READY, SENSING, SENDING, WAITING, LISTENING, CONFIRMING } state;
static reading message;
static int16_t heard_dbm;
static magpie_time taken, next_reading;
static magpie_time sink_ahead;  // Add it to this clock for the sink's, but for whole rounds of hops.
static unsigned tries = TRIES_IN_STEP;
static int power_dbm;
static uint16_t sequence;
MAGPIE_IN_BACKUP(sequence);

static void enter(int next, magpie_time alarm) {
  static const char* const names[] = {"asleep",  "sampling", "ready",     "sensing",
                                      "sending", "waiting",  "listening", "confirming"};
  state = next;
  magpie_state(names[next]);
  magpie_set_alarm(alarm);
}

static bool is_for(uint16_t id, size_t size, const magpie_event* event) {
  return event->kind == MAGPIE_PACKET && event->size == size && memcmp(event->bytes, &id, sizeof id) == 0;
}

static magpie_time phase_at(magpie_time now) { return (now + sink_ahead) % (channels * DWELL); }
static magpie_time pause_of_up_to(magpie_time most) { return most / 1024 * (magpie_random() % 1024); }

static void try_to_send(const magpie_event* event) {
  const magpie_time into_dwell = phase_at(event->now) % DWELL;
  if (event->now >= next_reading) {
    magpie_drop(1, MAGPIE_UNCONFIRMED);
    magpie_watch_above(0);
    enter(ASLEEP, event->now);
  } else if (event->voltage < magpie_device.radio_mv) {
    magpie_watch_above(magpie_device.radio_mv);
    enter(READY, next_reading);
  } else if (into_dwell < EDGE || into_dwell > DWELL - EDGE) {
    enter(READY, event->now + 2 * EDGE);
  } else {
    const bool in_step = tries < TRIES_IN_STEP;
    if (!in_step) power_dbm = (int)most_dbm;
    magpie_set_channel((unsigned)(in_step ? phase_at(event->now) / DWELL : magpie_random() % channels));
    magpie_sense(MAGPIE_MS);
    enter(SENSING, MAGPIE_NEVER);
  }
}

static void send_if_clear(const magpie_event* event) {
  if (event->level_dbm >= busy_dbm) {
    magpie_count("busy", 1);
    enter(READY, event->now + pause_of_up_to(MAGPIE_S));
    return;
  }
  message.age_ms = (uint32_t)((event->now - taken) / MAGPIE_MS);
  magpie_set_power(power_dbm);
  magpie_send(&message, sizeof message);
  enter(SENDING, event->now);  // This alarm comes once the packet has left.
}

static void take_confirmation(const magpie_event* event) {
  confirmation reply;
  memcpy(&reply, event->bytes, sizeof reply);
  const magpie_time sent = event->stamp - magpie_airtime(sizeof reply) - magpie_device.event_time;
  sink_ahead = reply.phase_ms * MAGPIE_MS + channels * DWELL - sent % (channels * DWELL);
  power_dbm += SENSITIVITY_DBM + (int)margin - reply.level_dbm;
  if (power_dbm > most_dbm) power_dbm = (int)most_dbm;
  if (power_dbm < LEAST_DBM) power_dbm = LEAST_DBM;
  tries = 0;
  magpie_count("confirmed", 1);
  enter(ASLEEP, next_reading);
}

static void reporter(const magpie_event* event) {
  const magpie_time period = magpie_device.report_every ? magpie_device.report_every : 60 * MAGPIE_S;
  if (event->kind == MAGPIE_BOOT) {
    enter(ASLEEP, event->now + pause_of_up_to(period));
  } else if (state == ASLEEP) {
    taken = event->now;
    next_reading = (next_reading ? next_reading : taken) + period;
    magpie_sample();
    enter(SAMPLING, event->now);
  } else if (state == SAMPLING) {
    message = (reading){.source = magpie_device.id, .sequence = ++sequence, .value = event->sensor};
    enter(READY, event->now);
  } else if (state == READY) {
    try_to_send(event);
  } else if (state == SENSING) {
    send_if_clear(event);
  } else if (state == SENDING) {
    magpie_receive(6 * magpie_device.event_time + magpie_airtime(sizeof(confirmation)));
    enter(WAITING, MAGPIE_NEVER);
  } else if (is_for(magpie_device.id, sizeof(confirmation), event)) {
    take_confirmation(event);
  } else {
    magpie_count("retries", 1);
    ++tries;
    enter(READY, event->now + pause_of_up_to(2 * MAGPIE_S));
  }
}

static void sink(const magpie_event* event) {
  if (is_for(0, sizeof message, event)) {
    memcpy(&message, event->bytes, sizeof message);
    heard_dbm = (int16_t)event->level_dbm;
    magpie_deliver(message.source, message.sequence, message.value, message.age_ms * MAGPIE_MS);
    enter(CONFIRMING, event->now);
  } else if (state == CONFIRMING) {
    const confirmation reply = {message.source, heard_dbm, (uint32_t)(phase_at(event->now) / MAGPIE_MS)};
    magpie_set_power((int)most_dbm);
    magpie_send(&reply, sizeof reply);
    enter(SENDING, event->now);
  } else {
    const magpie_time phase = phase_at(event->now);
    magpie_set_channel((unsigned)(phase / DWELL));
    magpie_receive(DWELL - phase % DWELL);
    enter(LISTENING, MAGPIE_NEVER);
  }
}

void magpie_handle(const magpie_event* event) {
  if (magpie_device.is_sink) {
    sink(event);
  } else {
    reporter(event);
  }
}
