// The built-in `aloha` without a reporting period, event for event, so that a run of either has one digest.
#include <magpie.h>

#ifndef BALLAST
#define BALLAST 1
#endif
#ifndef WRITTEN
#define WRITTEN 0
#endif
// Stands for the variables of a larger protocol. What a device has written is exchanged whenever another
// runs.
volatile char ballast[BALLAST];

static bool sampled;
static uint8_t sequence;
static uint16_t last_value;

static void reporter(const magpie_event* event) {
  if (sampled) {
    const uint16_t id = magpie_device.id;
    const uint8_t packet[] = {id & 255, id >> 8, event->sensor & 255, event->sensor >> 8, sequence++};
    magpie_send(packet, sizeof packet);
    magpie_note(MAGPIE_SLOT_DATA);
    sampled = false;
    last_value = event->sensor;
    magpie_set_alarm(event->now);
  } else if (event->voltage < magpie_device.boot_mv) {
    magpie_watch_above(magpie_device.boot_mv);
  } else {
    magpie_sample();
    sampled = true;
    magpie_set_alarm(event->now +
                     magpie_device.tick * magpie_device.reporters * (last_value + 32768) / 65536);
  }
}

static void sink(const magpie_event* event) {
  const uint8_t* bytes = event->bytes;
  if (event->kind == MAGPIE_PACKET) {
    magpie_deliver(bytes[0] | bytes[1] << 8, bytes[4], bytes[2] | bytes[3] << 8, MAGPIE_UNKNOWN);
  }
  if (event->voltage < magpie_device.radio_mv) {
    magpie_watch_above(magpie_device.radio_mv);
  } else {
    magpie_receive(magpie_device.guard + magpie_device.packet_airtime);
  }
}

void magpie_handle(const magpie_event* event) {
  for (int i = WRITTEN; event->kind == MAGPIE_BOOT && i > 0; --i) ballast[i - 1] = 1;
  (magpie_device.is_sink ? sink : reporter)(event);
}
