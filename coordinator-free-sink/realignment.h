// The R_max fallback of Section III-D4: when the sink asks a reporter that it hears for the time.
#pragma once

#include <cstdint>
#include <optional>
#include <utility>

#include "core/turn.h"

namespace magpie::sink {

class Realignment {
 public:
  void on_notify() {
    if (packet_awaited_ && misses_ < UINT8_MAX) ++misses_;
    packet_awaited_ = true;
  }
  void on_data() {
    excuse_packet();
    on_time();
  }
  void on_time() { misses_ = 0; }
  /// A miss says something about the schedule only if the sink could afford to listen.
  void excuse_packet() { packet_awaited_ = false; }
  /// No packet has followed R_max notifications in a row.
  [[nodiscard]] bool out_of_step(const core::Config& config) const { return misses_ >= config.r_max; }

  void want(const core::Turn& turn, core::NodeId reporter) {
    if (turn.now() >= not_before_) reporter_ = reporter;
  }
  [[nodiscard]] bool wanted() const { return reporter_.has_value(); }
  /// Whom to call. Four calls to a beacon period are far enough apart for each exchange to end.
  core::NodeId begin(const core::Turn& turn) {
    MAGPIE_ASSERT(wanted());
    not_before_ = turn.now() + turn.timing.sync_period / 4;
    return std::exchange(reporter_, std::nullopt).value_or(core::NodeId{});
  }

 private:
  std::optional<core::NodeId> reporter_;
  core::LocalTime not_before_;
  std::uint8_t misses_ = 0;
  bool packet_awaited_ = false;
};

}  // namespace magpie::sink
