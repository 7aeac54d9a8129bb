// The sink role. It adopts the schedule that the reporters built, and neither allocates a slot nor
// keeps their time: they carry on unchanged while it is gone.
#pragma once

#include <cstdint>

#include "core/station.h"
#include "sink/reading_filter.h"
#include "sink/realignment.h"
#include "sink/slot_receiver.h"

namespace magpie::sink {

class Sink final : public core::Station {
 public:
  /// docs/protocol.md draws them.
  enum class State : std::uint8_t {
    searching,   ///< It knows of no schedule that runs.
    collecting,  ///< It follows one, with valid time.
    hidden,      ///< The same, but it missed the root's last time beacon.
    stale,       ///< Its time is too old to use.
  };

  explicit Sink(const core::Config& config) : Station(config, ReadingFilter::kOffset / 2) {}

  void handle(const core::Event& event, core::Commands& commands) override;
  [[nodiscard]] core::Status status() const override;
  [[nodiscard]] State state() const { return state_; }

 private:
  /// The one place where the state changes. It starts each turn, and follows each change of time.
  void update_state(const core::Turn& turn);
  [[nodiscard]] bool collecting() const override { return state_ != State::searching; }
  [[nodiscard]] bool in_step() const { return state_ == State::collecting || state_ == State::hidden; }

  void boot(core::Turn& turn);
  void on_wake(core::Turn& turn);
  void on_notify(core::Turn& turn, const core::Notify& notify);
  void on_packet(core::Turn& turn);
  void adopt(core::Turn& turn, core::NodeId issuer, const core::TimeShare& offer, int hops);
  /// Whether to leave the issuer that it follows for the one that makes this offer.
  [[nodiscard]] bool prefers(const core::Turn& turn, const core::TimeShare& offer) const;
  void open_call(core::Turn& turn);
  core::WakePattern pattern(core::Turn& turn);

  core::Roster compose_roster(core::Turn& turn, core::Peer peer) override;
  void take_range(core::Turn& turn, const core::Range& range) override;
  // The sink is only ever the lower end of an exchange.
  void take_roster(core::Turn& /*turn*/, const core::Roster& /*roster*/) override {}
  core::Range compose_range(core::Turn& /*turn*/, core::NodeId /*peer*/) override { return {}; }
  void save(const core::Turn& turn, core::BitWriter& writer) override;

  State state_ = State::searching;
  SlotReceiver receiver_;
  ReadingFilter filter_;
  core::NodeId issuer_;
  Realignment realignment_;

  // The sink's own part in Eq. (11).
  core::Coarse reported_quantile_;
  core::LocalTime report_at_;

  core::LocalTime search_since_ = core::kNever;
};

}  // namespace magpie::sink
