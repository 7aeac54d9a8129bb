// Passing damage to the channel: cut links, partitions, jamming and bursty loss.
#pragma once

#include <cstdint>
#include <optional>
#include <variant>
#include <vector>

#include "manifest/manifest.h"
#include "node/messages.h"
#include "node/random.h"

namespace magpie::medium {

/// Every list of devices here is sorted.
struct LinkCut {
  std::vector<manifest::NodePair> links;

  void archive(auto& archive) { archive(links); }
};
/// `side` hears only itself, and so does the rest.
struct Partition {
  std::vector<NodeId> side;

  void archive(auto& archive) { archive(side); }
};
struct Jamming {
  std::vector<NodeId> listeners;
  std::optional<node::Radio> radio;  ///< Both, if none is given.

  void archive(auto& archive) { archive(listeners, radio); }
};
/// Each listener has its own two-state (Gilbert) channel, with exponential times in both states.
struct BurstLoss {
  std::vector<NodeId> listeners;
  double loss = 1;  ///< Per frame, within a burst.
  Nanos burst{};    ///< Mean length of a burst.
  Nanos gap{};      ///< Mean time between bursts.
  Random random{0, 0, ""};

  void archive(auto& archive) { archive(listeners, loss, burst, gap, random); }
};

struct Impairment {
  TrueTime from;
  TrueTime until = kEndOfTime;
  std::variant<LinkCut, Partition, Jamming, BurstLoss> what;
  std::optional<std::size_t> fault;  ///< Its index in the manifest.

  void archive(auto& archive) { archive(from, until, what, fault); }
};

/// An impairment affects every frame that overlaps it in time.
class Impairments {
 public:
  void add(Impairment impairment);
  void lift(std::size_t fault, TrueTime time);
  /// Forgets those that no frame starting at `time` or later can overlap.
  void forget_before(TrueTime time);
  [[nodiscard]] bool empty() const { return active_.empty(); }

  /// When any begins or ends.
  [[nodiscard]] std::vector<TrueTime> edges_after(TrueTime time) const;

  [[nodiscard]] bool separates(NodeId a, NodeId b, const node::record::Transmit& frame) const;
  [[nodiscard]] bool jams(NodeId listener, const node::record::Transmit& frame) const;
  /// Moves the listener's bursty channels on to the frame's end, so frames must come in that order.
  bool drops(NodeId listener, const node::record::Transmit& frame);

  void archive(auto& archive) { archive(active_); }

 private:
  struct BurstState {
    std::optional<TrueTime> seen;
    bool bad = false;
  };
  struct Active {
    Impairment impairment;
    std::vector<std::uint32_t> cut_pairs;  ///< Sorted.
    std::vector<BurstState> bursts;        ///< In the order of BurstLoss::listeners.

    [[nodiscard]] bool overlaps(const node::record::Transmit& frame) const {
      return impairment.from < frame.end && impairment.until > frame.start;
    }

    void archive(auto& archive) { archive(impairment, cut_pairs, bursts); }
  };

  std::vector<Active> active_;
};

}  // namespace magpie::medium
