#include "core/sampler.h"

#include <algorithm>

#include "core/assert.h"
#include "core/hash.h"
#include "core/phase.h"

namespace magpie::core {

bool Sampler::run(const Config& config, const Event& event, Commands& commands) {
  MAGPIE_ASSERT(periodic(config));
  const Millivolts level = config.levels.radio_off;
  const bool due = event.now >= due_;
  if (due && event.voltage < level) {
    commands.watch_above = std::min(commands.watch_above.value_or(level), level);
    return false;
  }
  if (due) {
    commands.sample_sensor = true;
    sampled_at_ = event.now;
  }
  if (due || due_ == kNever) {
    // Only its remainder counts, and the prime spreads that over any period.
    const Duration phase = microseconds(std::int64_t{scramble(config.id.value)} * 1000003);
    due_ = next_edge(event.now + microseconds(1), phase, config.report_every);
  }
  commands.alarm = std::min(commands.alarm, due ? event.now : due_);
  return due;
}

}  // namespace magpie::core
