// A device of a pairwise protocol. The sink is one too, and differs only in handing readings over.
#pragma once

#include "baselines/connection.h"
#include "baselines/latest_reading.h"
#include "baselines/options.h"
#include "baselines/packet.h"
#include "baselines/recharge.h"
#include "baselines/search.h"
#include "core/port.h"
#include "core/timing.h"

namespace magpie::baselines {

/// Keeps the appointments of a Search, or of its Connection while it has one. Notes::aligned marks each
/// encounter, at the device whose beacon was acknowledged.
class Peer : public core::Firmware {
 public:
  Peer(const Peer&) = delete;
  Peer& operator=(const Peer&) = delete;

  void handle(const core::Event& event, core::Commands& commands) final;
  [[nodiscard]] core::Status status() const final { return {.queued = reading_.waiting(config_)}; }

 protected:
  Peer(const core::Config& config, const Options& options, bool connects)
      : config_(config), connects_(connects), recharge_(options.whole_store), connection_(options.model) {}
  ~Peer() = default;

  virtual Search& search() = 0;

 private:
  enum class Step : std::uint8_t { idle, waiting, beacon_sent, listening, replying, over };

  void step(core::Turn& turn);
  void idle(core::Turn& turn);
  void start(core::Turn& turn);
  void listen(core::Turn& turn);
  void on_window_end(core::Turn& turn);
  void reply(core::Turn& turn);
  void finish(core::Turn& turn);
  /// With a period, a reading goes into every packet until an encounter with a sink.
  void met(core::Turn& turn, core::NodeId peer, core::Duration interval);

  const core::Config config_;
  const core::Timing timing_{config_};
  const bool connects_;
  Recharge recharge_;
  Connection connection_;

  Step step_ = Step::idle;
  Appointment appointment_;
  core::LocalTime beacon_start_, window_end_, reply_at_;
  Packet ack_;
  LatestReading reading_;
};

/// A Peer that searches with a `Finder`. With `kConnects`, Bonito takes over after each encounter.
template <typename Finder, bool kConnects>
class PeerWith final : public Peer {
 public:
  PeerWith(const core::Config& config, const Options& options) : Peer(config, options, kConnects) {
    if constexpr (requires { finder_.configure(config, options); }) finder_.configure(config, options);
  }

 private:
  Search& search() override { return finder_; }

  Finder finder_;
};

}  // namespace magpie::baselines
