// Sends how many events it has had, by way of a pointer into its own variables, and a random byte.
#include <magpie.h>

static uint8_t events = 10;
static uint8_t* volatile counter = &events;

void magpie_handle(const magpie_event* event) {
  (void)event;
  const uint8_t packet[] = {++*counter, (uint8_t)magpie_random()};
  magpie_send(packet, sizeof packet);
}
