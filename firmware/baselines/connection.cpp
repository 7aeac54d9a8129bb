#include "baselines/connection.h"

#include <algorithm>

#include "baselines/packet.h"
#include "core/bits.h"

namespace magpie::baselines {

void Connection::fields(auto& io) {
  model_.fields(io);
  io(observations_, 7);
  io(peer_);
  io(met_at_.since_zero.us, 54);
  io(interval_.us, 40);
}

void Connection::restore(core::Turn& turn) {
  if (turn.event.clock_failed) {
    for (const core::StorageCommand& command : record_.discard()) turn.store(command);
  } else if (const auto payload = record_.open(turn.event.backup); !payload.empty()) {
    core::BitReader reader(payload);
    fields(reader);
  }
}

void Connection::learn(core::Duration charge_time) {
  const double seconds = std::max(1e-3, static_cast<double>(charge_time.us) / 1e6);
  if (observations_ == 0) {
    model_ = ChargeModel::around(family_, seconds);
  } else if (exists()) {
    // From the authors' fixed start and step, a model needs hundreds of encounters. This is a running mean
    // until the step has come down to theirs.
    model_.learn(seconds, 1.0 / (observations_ + 1));
  }
  // A search costs more than an encounter, so its charging times are only a first guess.
  if (exists() && (observations_ + 1) * ChargeModel::kStep < 1) ++observations_;
}

core::Duration Connection::interval_with(const ChargeModel& other, const core::Config& config) const {
  // Charging starts only once the encounter is over.
  return core::Duration{static_cast<std::int64_t>(connection_interval(model_, other) * 1e6)} + config.tick;
}

void Connection::met(core::Turn& turn, core::NodeId peer, core::LocalTime time, core::Duration interval) {
  peer_ = peer;
  met_at_ = time;
  interval_ = interval;
  core::BitWriter writer(record_.payload());
  fields(writer);
  turn.store(record_.write());
}

std::optional<Appointment> Connection::next(const core::Turn& turn) {
  if (!exists()) return {};
  const core::Config& config = turn.config;
  for (std::int64_t attempt = 1; attempt <= config.r_max; ++attempt) {
    const core::Duration age = interval_ * attempt;
    const Appointment appointment =
        meeting(config, met_at_ + age, clock_error(config, age), config.id > peer_);
    if (appointment.start > turn.radio_start()) return appointment;
  }
  interval_ = {};
  return {};
}

}  // namespace magpie::baselines
