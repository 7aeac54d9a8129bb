// Receiver-initiated polling, with retries and one relay hop.
//
// The sink polls the reporters in turn. A reporter that hears any poll can work out when its own turn comes,
// and sleeps until then. Nobody sends a reading unasked, and the next poll confirms it. A reporter that
// cannot hear the sink turns its wake-up receiver on. One that has energy to spare after its turn sends a
// wake-up frame, polls whoever answers just as the sink would, and hands those readings on in its next turn.
// A search lasts as long as the store does, so a small store needs a short turn: 50 ms for 100 uF.
#include <assert.h>
#include <magpie.h>
#include <string.h>

MAGPIE_SETTING(turn, "ms", 2000, 50, 60000);  // A round is one turn for each reporter.
MAGPIE_SETTING(retries, "", 2, 0, 10);        // Of a poll that is not answered.
MAGPIE_SETTING(patience, "", 3, 1,
               100);  // Turns missed before a search, and searches before asking for help.
MAGPIE_SETTING(relay, "bool", true, false, true);

enum { QUEUE = 24, OFFER_PATTERN = 0x5E1A, OFFER_SLOTS = 4 };
enum { SINK_POLL = 1, RELAY_POLL, DATA };

typedef struct {
  uint8_t type;
  uint8_t more;     // A poll wants a reading; data has another behind it.
  uint16_t device;  // Whom a poll asks, or who sends the data.
  uint16_t source, value;
  uint32_t sequence;  // With `source`: the reading that data carries, or that a poll confirms.
  uint32_t ms;        // How far into its turn a poll is, or the reading's age.
} packet;

typedef struct {
  magpie_time taken;
  uint32_t sequence;
  uint16_t source, value;
} reading;

typedef enum {
  IDLE,
  SAMPLING,
  SEARCHING,
  AWAITING,
  ANSWER_DUE,
  ANSWERING,
  POLL_DUE,
  POLLING,
  COLLECTING
} phase;
static phase state;
static magpie_time deadline;  // Of the open receive window.

// As a receiver.
static packet poll;
static magpie_time turn_start;
static int unanswered;
static bool has_child;

// As a sender.
static reading queue[QUEUE];
static int head, queued;
static magpie_time next_reading, own_turn, heard_at, next_search;
static bool knows_turn, in_own_turn, was_polled;
static int misses;

// Readings are numbered through brownouts. When the clock takes that count with it, a new generation begins.
static uint16_t count, generation;
MAGPIE_IN_BACKUP(count);
MAGPIE_IN_FLASH(generation);

static void enter(phase next, magpie_time alarm) {
  static const char* const names[] = {"idle",      "sampling", "searching", "awaiting",  "answering",
                                      "answering", "polling",  "polling",   "collecting"};
  state = next;
  magpie_state(names[next]);
  magpie_set_alarm(alarm);
}

static magpie_time reply_time(void) { return 6 * magpie_device.event_time + magpie_device.packet_airtime; }
static magpie_time exchange_time(void) { return 2 * reply_time(); }
static magpie_time round_time(void) { return turn * MAGPIE_MS * magpie_device.reporters; }

static void open_window(const magpie_event* event, phase next, magpie_time length) {
  deadline = event->now + length;
  magpie_receive(length);
  enter(next, MAGPIE_NEVER);
}

// Whether the window goes on, after a packet that was for someone else.
static bool keep_listening(const magpie_event* event) {
  if (event->kind != MAGPIE_PACKET || event->now >= deadline) return false;
  magpie_receive(deadline - event->now);
  return true;
}

static packet packet_in(const magpie_event* event) {
  packet heard = {0};
  if (event->kind == MAGPIE_PACKET && event->size == sizeof heard) memcpy(&heard, event->bytes, sizeof heard);
  return heard;
}

static void enqueue(reading item) {
  if (queued == QUEUE) {
    magpie_drop(1, MAGPIE_QUEUE_FULL);
  } else {
    queue[(head + queued++) % QUEUE] = item;
  }
}

// ---- Between exchanges

// How far its clock and the sink's may have parted by its turn.
static magpie_time margin(void) {
  return 2 * magpie_device.timing_noise + (own_turn - heard_at) * 2 * magpie_device.drift_ppm / 1000000;
}

static void rest(const magpie_event* event) {
  if (magpie_device.is_sink) {
    turn_start = (event->now / (turn * MAGPIE_MS) + 1) * turn * MAGPIE_MS;
    enter(IDLE, turn_start);
    return;
  }
  magpie_time alarm = next_reading;
  if (knows_turn) {
    while (own_turn - margin() <= event->now) own_turn += round_time();
    if (own_turn - margin() < alarm) alarm = own_turn - margin();
  } else if (next_search <= event->now) {
    magpie_watch_above(magpie_device.full_mv);
  } else if (next_search < alarm) {
    alarm = next_search;
  }
  if (!knows_turn && misses >= patience) {
    magpie_listen(OFFER_PATTERN);
  } else {
    magpie_stop_listening();
  }
  enter(IDLE, alarm);
}

// ---- The receiver: the sink, or a relay

static bool can_go_on(const magpie_event* event) {
  return event->voltage >= magpie_device.radio_mv &&
         event->now + 2 * exchange_time() + magpie_device.timing_noise < turn_start + turn * MAGPIE_MS &&
         (magpie_device.is_sink || queued < QUEUE - 4);
}

static void send_poll(const magpie_event* event) {
  poll.type = magpie_device.is_sink ? SINK_POLL : RELAY_POLL;
  poll.ms = (uint32_t)((event->now - turn_start) / MAGPIE_MS);
  magpie_send(&poll, sizeof poll);
  magpie_count("polls", 1);
  enter(POLLING, event->now);
}

static void take(const magpie_event* event, packet data) {
  // If a confirmation is lost, the same reading comes again.
  static uint8_t newest[256];
  const uint8_t mark = (uint8_t)(data.sequence % 255 + 1);
  const magpie_time age = data.ms * MAGPIE_MS;
  if (data.source < sizeof newest && newest[data.source] == mark) {
    magpie_count("duplicates", 1);
  } else if (magpie_device.is_sink) {
    magpie_deliver(data.source, data.sequence, data.value, age);
    if (data.source != data.device) magpie_count("relayed", 1);
  } else {
    enqueue((reading){event->now - age, data.sequence, data.source, data.value});
    has_child = true;
  }
  if (data.source < sizeof newest) newest[data.source] = mark;
  poll = data;
  poll.more = data.more && can_go_on(event);
  unanswered = 0;
  enter(POLL_DUE, event->now);
}

static void collect(const magpie_event* event) {
  const packet heard = packet_in(event);
  if (heard.type == DATA && (poll.device == 0 || heard.device == poll.device)) {
    take(event, heard);
  } else if (keep_listening(event)) {
    return;
  } else if (poll.device != 0 && unanswered++ < retries && can_go_on(event) &&
             event->voltage >= magpie_device.wake_mv) {
    magpie_count("retries", 1);
    send_poll(event);
  } else {
    rest(event);
  }
}

static void begin_turn(const magpie_event* event) {
  poll = (packet){.more = true, .device = turn_start / (turn * MAGPIE_MS) % magpie_device.reporters + 1};
  unanswered = 0;
  if (event->voltage >= magpie_device.radio_mv) {
    send_poll(event);
  } else {
    rest(event);
  }
}

// It uses what is left of its own turn, in which the sink is silent.
static bool offer_to_relay(const magpie_event* event) {
  const bool is_wanted = has_child || magpie_random() % 4 == 0;
  if (!relay || !is_wanted || event->voltage < magpie_device.boot_mv || !can_go_on(event)) return false;
  has_child = false;
  poll = (packet){.more = true};
  magpie_send_wake(OFFER_PATTERN, &magpie_device.id, sizeof magpie_device.id);
  magpie_count("offers", 1);
  enter(POLLING, event->now);
  return true;
}

// ---- The sender

static void learn_turn(const magpie_event* event, packet heard) {
  const int turns_ahead =
      (magpie_device.id + magpie_device.reporters - heard.device) % magpie_device.reporters;
  if (!knows_turn) magpie_log("found the sink, %d turns before its own", turns_ahead);
  turn_start = event->stamp - magpie_device.packet_airtime - magpie_device.event_time - heard.ms * MAGPIE_MS;
  own_turn = turn_start + turns_ahead * turn * MAGPIE_MS;
  heard_at = event->now;
  knows_turn = true;
  misses = 0;
}

static void answer(const magpie_event* event) {
  assert(queued > 0);
  const reading* first = &queue[head];
  const packet data = {DATA,
                       queued > 1,
                       magpie_device.id,
                       first->source,
                       first->value,
                       first->sequence,
                       (uint32_t)((event->now - first->taken) / MAGPIE_MS)};
  magpie_send(&data, sizeof data);
  enter(ANSWERING, event->now);
}

static void search(const magpie_event* event) {
  const packet heard = packet_in(event);
  if (event->kind == MAGPIE_VOLTAGE) {
    magpie_receive(0);  // Closes the window.
    deadline = event->now;
    return;
  }
  if (heard.type == SINK_POLL) {
    learn_turn(event, heard);
  } else if (keep_listening(event)) {
    return;
  } else {
    if (misses < patience && ++misses == patience)
      magpie_log("cannot hear the sink, and listens for a relay");
    next_search =
        event->now + magpie_random() % (4 * turn) * MAGPIE_MS + (misses == patience ? round_time() : 0);
  }
  magpie_watch_below(0);
  rest(event);
}

static void await_poll(const magpie_event* event) {
  const packet heard = packet_in(event);
  if (heard.type == SINK_POLL) learn_turn(event, heard);
  if ((heard.type == SINK_POLL || heard.type == RELAY_POLL) && heard.device == magpie_device.id) {
    was_polled = true;
    if (queued > 0 && heard.source == queue[head].source && heard.sequence == queue[head].sequence) {
      head = (head + 1) % QUEUE;
      --queued;
    }
    if (heard.more && queued > 0 && event->voltage >= magpie_device.radio_mv) {
      enter(ANSWER_DUE, event->now);  // A moment later, when the receiver's window is surely open.
      return;
    }
    if (heard.type == SINK_POLL && !heard.more && offer_to_relay(event)) return;
  } else if (keep_listening(event)) {
    return;
  } else if (in_own_turn && !was_polled && ++misses >= patience) {
    magpie_log("lost the sink");
    knows_turn = false;
    misses = 0;
  }
  rest(event);
}

static void wake_up(const magpie_event* event) {
  const bool can_answer = queued > 0 && event->voltage >= magpie_device.radio_mv;
  magpie_watch_above(0);
  in_own_turn = was_polled = false;
  if (event->kind == MAGPIE_WAKE && event->size != 0 && can_answer) {
    enter(ANSWER_DUE, event->now + (1 + magpie_random() % OFFER_SLOTS) * reply_time());
  } else if (event->kind == MAGPIE_VOLTAGE) {
    magpie_watch_below(magpie_device.wake_mv);
    open_window(event, SEARCHING, turn * MAGPIE_MS + exchange_time());
  } else if (knows_turn && event->now >= own_turn - margin() && can_answer) {
    in_own_turn = true;
    open_window(event, AWAITING, 2 * margin() + (retries + 1) * exchange_time());
  } else if (event->now >= next_reading) {
    next_reading += magpie_device.report_every ? magpie_device.report_every : round_time();
    magpie_sample();
    enter(SAMPLING, event->now);
  } else {
    rest(event);
  }
}

static void boot(const magpie_event* event) {
  if (event->clock_failed && !magpie_device.is_sink) ++generation;
  next_reading = event->now;
  rest(event);
}

void magpie_handle(const magpie_event* event) {
  if (event->kind == MAGPIE_BOOT) {
    boot(event);
    return;
  }
  if (event->kind == MAGPIE_WAKE && state != IDLE) return;
  switch (state) {
    case IDLE: (magpie_device.is_sink ? begin_turn : wake_up)(event); break;
    case SAMPLING:
      enqueue((reading){event->now, (uint32_t)generation << 16 | ++count, magpie_device.id, event->sensor});
      rest(event);
      break;
    case SEARCHING: search(event); break;
    case AWAITING: await_poll(event); break;
    case ANSWER_DUE: answer(event); break;
    case ANSWERING: open_window(event, AWAITING, 2 * exchange_time()); break;
    case POLL_DUE: send_poll(event); break;
    case POLLING:
      if (!poll.more) {
        rest(event);
      } else if (poll.device == 0) {
        open_window(event, COLLECTING, magpie_device.wake_response + (OFFER_SLOTS + 2) * reply_time());
      } else {
        open_window(event, COLLECTING, reply_time());
      }
      break;
    case COLLECTING: collect(event); break;
  }
  magpie_show(&(magpie_status){.queued = (uint16_t)queued});
}
