// A reporter's place in the merge tree and its share of the slots: everything that lives in flash.
//
// No cycle can form, because a device attaches only to a strictly smaller root than its own, roots only
// fall along an edge, and a device whose root rises (it detaches) gives up all its children at once.
#pragma once

#include <array>
#include <cstdint>

#include "core/fields.h"
#include "core/messages.h"
#include "core/status.h"

namespace magpie::core {

struct Neighbour {
  enum class Role : std::uint8_t {
    empty,
    offered,  ///< Accepted as a child, which it has not yet acknowledged.
    child,
    former,  ///< Once a child or the parent, and still to be told.
  };
  Role role = Role::empty;
  NodeId id;
  NodeId root;  ///< As it last reported.
  Subtree subtree;
  SlotRange grant;  ///< Set aside for it in the current epoch, until it acknowledges.

  [[nodiscard, gnu::always_inline]] bool below() const {
    return role == Role::offered || role == Role::child;
  }
  friend bool operator==(const Neighbour&, const Neighbour&) = default;
};

struct Assignment {
  Version version;
  SlotRange slots;  ///< The device's own slot is the first.
  std::uint16_t slots_in_use = 0;
  friend bool operator==(const Assignment&, const Assignment&) = default;
};

void fields(auto& io, Assignment& assignment) {
  fields(io, assignment.version);
  fields(io, assignment.slots);
  io(assignment.slots_in_use, kIdBits);
}

class Family {
 public:
  static constexpr std::uint8_t kMaxDepth = 63;

  Family(NodeId self, std::uint16_t reporters);

  [[nodiscard]] NodeId root() const { return root_; }
  [[nodiscard]] NodeId parent() const { return parent_; }
  [[nodiscard]] bool is_root() const { return parent_ == NodeId{}; }
  [[nodiscard]] const std::array<Neighbour, kMaxNeighbours>& neighbours() const { return neighbours_; }
  [[nodiscard]] const Neighbour* find(NodeId id) const;
  [[nodiscard]] bool has_room() const;
  [[nodiscard]] const Subtree& subtree() const { return subtree_; }
  /// Whether the subtree is exactly the provisioned IDs 1..N.
  [[nodiscard]] bool complete() const;

  [[nodiscard]] const Assignment& assignment() const { return current_; }
  /// The one before it, which stays in use until the root starts the new one.
  [[nodiscard]] const Assignment& previous_assignment() const { return previous_; }
  [[nodiscard]] bool issuer() const { return current_.version.issuer == self_; }
  /// At the issuer: everyone has confirmed the current epoch.
  [[nodiscard]] bool started() const { return started_; }
  /// Whether the child lacks something that this device can give it.
  [[nodiscard]] bool owes(const Neighbour& child) const;

  // The two ends of an exchange. Repeating either changes nothing.
  [[nodiscard]] Roster roster_for(NodeId peer, NodeId peer_root) const;
  void take_roster(const Roster& roster);
  [[nodiscard]] Range range_for(NodeId peer) const;
  /// `running_tag` names the slot map in use, which a newer one must not displace before it starts.
  void take_range(const Range& range, std::uint8_t running_tag = 0);

  /// Gives up the edge to `peer`, and keeps a note to tell it so unless it knows.
  void drop(NodeId peer, bool peer_knows);
  /// At a root: hands out [1, size] under a new epoch.
  void allocate(std::uint8_t running_tag = 0);
  void start();
  /// For a device that has lost its state: others may still hold an epoch that it issued. A whole roster
  /// would show which; without one, its next epoch comes after `floor`.
  void skip_epochs(Epoch floor) { epoch_floor_ = floor; }

  /// Counts the changes.
  [[nodiscard]] std::uint32_t revision() const { return revision_; }
  [[nodiscard]] bool unsaved() const { return changed_; }
  /// After each change, which must be committed.
  void saved() { changed_ = false; }
  /// What was saved last is not in flash after all.
  void lost() { changed_ = true; }

  void save(BitWriter& writer) { stored_fields(writer); }
  /// False, leaving a lone root, if the record is another device's or makes no sense.
  bool load(BitReader& reader);

 private:
  Neighbour* entry(NodeId id) { return const_cast<Neighbour*>(find(id)); }  // NOLINT(*-const-cast)
  Neighbour* vacancy();
  void detach();
  void remember_former(NodeId id);
  void assign(const Assignment& assignment, std::uint8_t running_tag);
  [[nodiscard]] Progress progress_of(const Neighbour& child) const;
  [[nodiscard]] bool sensible() const;
  void changed();
  void summarise();

  void stored_fields(auto& io) {
    io.fixed([&](auto& run) {
      run(self_);
      run(reporters_, kIdBits);
      run(parent_);
      run(root_);
      run(depth_, 8);
      run(started_, 1);
      run(epoch_floor_);
      fields(run, current_);
      fields(run, previous_);
    });
    for (Neighbour& neighbour : neighbours_) {
      io(neighbour.role, 2);
      if (neighbour.role == Neighbour::Role::former) io(neighbour.id);
      if (!neighbour.below()) continue;
      io.fixed([&](auto& run) {
        run(neighbour.id);
        run(neighbour.root);
        fields(run, neighbour.subtree);
        fields(run, neighbour.grant);
      });
    }
  }

  NodeId self_;
  std::uint16_t reporters_;
  NodeId parent_;
  NodeId root_;
  std::uint8_t depth_ = 0;
  bool started_ = false;
  Epoch epoch_floor_;
  Assignment current_;
  Assignment previous_;
  std::array<Neighbour, kMaxNeighbours> neighbours_{};

  Subtree subtree_;
  std::uint32_t whole_fingerprint_;
  std::uint32_t revision_ = 0;
  bool changed_ = false;
};

}  // namespace magpie::core
