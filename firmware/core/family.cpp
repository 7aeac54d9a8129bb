#include "core/family.h"

#include <algorithm>
#include <span>

#include "core/assert.h"

namespace magpie::core {
namespace {

using Role = Neighbour::Role;

/// No merge can lower this root further, so it is the only one worth an exchange to spread.
constexpr NodeId kLowestId{1};

/// An ID's share of a roster's fingerprint, which tells a whole roster from one that lacks a member and
/// counts another twice. A cubic has a closed sum over 1..N, so no device has to walk the universe.
constexpr std::uint32_t fingerprint_of(NodeId id) {
  const std::uint32_t n = id.value;
  return n * n * (n + 0x9E37U);
}

constexpr std::uint32_t fingerprint_of_all(std::uint16_t reporters) {
  const std::uint64_t n = reporters;
  const std::uint64_t sum = n * (n + 1) / 2;
  return static_cast<std::uint32_t>(sum * sum + sum * (2 * n + 1) / 3 * 0x9E37U);
}

}  // namespace

Family::Family(NodeId self, std::uint16_t reporters)
    : self_(self), reporters_(reporters), root_(self), whole_fingerprint_(fingerprint_of_all(reporters)) {
  summarise();
}

const Neighbour* Family::find(NodeId id) const {
  for (const Neighbour& neighbour : neighbours_) {
    if (neighbour.role != Role::empty && neighbour.id == id) return &neighbour;
  }
  return nullptr;
}

bool Family::has_room() const {
  return depth_ < kMaxDepth &&
         !std::all_of(neighbours_.begin(), neighbours_.end(), [](const Neighbour& n) { return n.below(); });
}

Neighbour* Family::vacancy() {
  for (const Role role : {Role::empty, Role::former}) {
    for (Neighbour& neighbour : neighbours_) {
      if (neighbour.role == role) return &neighbour;
    }
  }
  return nullptr;
}

bool Family::complete() const {
  return subtree_.size == reporters_ && subtree_.fingerprint == whole_fingerprint_;
}

[[gnu::always_inline]] inline Progress Family::progress_of(const Neighbour& child) const {
  if (child.subtree.held == current_.version) return child.subtree.progress;
  const bool grantable = child.grant.size > 0 && current_.version.epoch.newer_than(child.subtree.held.epoch);
  return grantable ? Progress::pending : Progress::broken;
}

bool Family::owes(const Neighbour& child) const {
  if (child.role != Role::child) return child.role == Role::offered;
  return (root_ == kLowestId && child.root != root_) ||
         (child.subtree.held != current_.version && progress_of(child) == Progress::pending);
}

Roster Family::roster_for(NodeId peer, NodeId peer_root) const {
  Roster roster{.from = self_, .to = peer, .root = root_, .subtree = subtree_};
  if (peer == parent_) {
    roster.claim = Roster::Claim::child;
  } else if (peer_root < root_) {
    roster.claim = Roster::Claim::joining;
  }
  return roster;
}

void Family::take_roster(const Roster& roster) {
  if (roster.from == parent_) {
    // A parent's root rises only when it gives up its children.
    if (roster.root > root_) drop(parent_, true);
    return;
  }

  Neighbour* known = entry(roster.from);
  Neighbour updated{.id = roster.from, .root = roster.root, .subtree = roster.subtree};
  if (roster.claim == Roster::Claim::child && known != nullptr && known->below() && roster.root >= root_) {
    updated.role = Role::child;
    // An acknowledged range is spent: a child that later forgets it needs a new epoch.
    if (roster.subtree.held != current_.version) updated.grant = known->grant;
  } else if (roster.claim == Roster::Claim::joining && roster.root > root_ &&
             (known != nullptr || has_room())) {
    updated.role = Role::offered;
    if (known == nullptr) known = vacancy();
  } else {
    return drop(roster.from, false);
  }
  MAGPIE_ASSERT(known != nullptr);
  if (*known == updated) return;
  *known = updated;
  changed();
}

Range Family::range_for(NodeId peer) const {
  Range range{.from = self_, .to = peer, .root = root_, .depth = depth_, .version = current_.version};
  if (const Neighbour* child = find(peer); child != nullptr && child->below()) {
    range.accepted = true;
    range.ack_wanted = owes(*child);
    range.slots = child->grant;
    range.slots_in_use = current_.slots_in_use;
  }
  return range;
}

void Family::take_range(const Range& range, std::uint8_t running_tag) {
  const bool from_parent = range.from == parent_;
  const bool usable = range.accepted && range.root != NodeId{} && range.depth < kMaxDepth &&
                      (from_parent ? range.root <= root_ : range.root < root_);
  if (!usable) {
    if (from_parent) drop(parent_, !range.accepted);
    return;
  }
  const auto depth = static_cast<std::uint8_t>(range.depth + 1);
  if (!from_parent || root_ != range.root || depth_ != depth) {
    if (Neighbour* stale = entry(range.from)) *stale = {};
    if (!from_parent && !is_root()) remember_former(parent_);
    parent_ = range.from;
    root_ = range.root;
    depth_ = depth;
    changed();
  }
  const bool fits = range.slots.size > 0 && range.slots.first + range.slots.size - 1 <= reporters_;
  if (fits && range.version.epoch.newer_than(current_.version.epoch)) {
    assign({range.version, range.slots, range.slots_in_use}, running_tag);
  }
}

void Family::drop(NodeId peer, bool peer_knows) {
  if (peer == parent_) {
    detach();
    if (!peer_knows) remember_former(peer);
  } else if (Neighbour* neighbour = entry(peer); neighbour != nullptr && (neighbour->below() || peer_knows)) {
    *neighbour = {};
  } else {
    return;
  }
  changed();
}

void Family::detach() {
  parent_ = {};
  root_ = self_;
  depth_ = 0;
  for (Neighbour& neighbour : neighbours_) {
    if (neighbour.below()) neighbour = {.role = Role::former, .id = neighbour.id};
  }
}

void Family::remember_former(NodeId id) {
  if (Neighbour* place = vacancy()) *place = {.role = Role::former, .id = id};
}

void Family::allocate(std::uint8_t running_tag) {
  MAGPIE_ASSERT(is_root() && subtree_.size <= reporters_);
  const bool skip = !complete() && epoch_floor_.newer_than(subtree_.highest);
  const Epoch epoch = (skip ? epoch_floor_ : subtree_.highest).next();
  epoch_floor_ = {};
  assign({{self_, epoch}, {1, subtree_.size}, subtree_.size}, running_tag);
}

void Family::start() {
  started_ = true;
  changed();
}

void Family::assign(const Assignment& assignment, std::uint8_t running_tag) {
  if (running_tag == 0 || tag_of(previous_.version.epoch) != running_tag) previous_ = current_;
  current_ = assignment;
  started_ = false;
  // Section III-E2: keep the first slot, and give the children consecutive ranges in ID order. They are
  // fixed here for the whole epoch. A subtree that has outgrown its range waits for the next one.
  const bool fits = subtree_.size <= assignment.slots.size;
  std::array<Neighbour*, kMaxNeighbours> by_id{};
  Neighbour** end = by_id.data();
  for (Neighbour& child : neighbours_) {
    child.grant = {};
    if (child.role != Role::child || !fits) continue;
    Neighbour** place = end++;
    for (; place != by_id.data() && child.id < place[-1]->id; --place) *place = place[-1];
    *place = &child;
  }
  int first = assignment.slots.first + 1;
  for (Neighbour* child : std::span(by_id.data(), end)) {
    child->grant = {static_cast<std::uint16_t>(first), child->subtree.size};
    first += child->subtree.size;
  }
  changed();
}

void Family::changed() {
  // What keeps the tree free of cycles.
  MAGPIE_ASSERT(is_root() ? root_ == self_ : root_ < self_);
  changed_ = true;
  ++revision_;
  summarise();
}

void Family::summarise() {
  const Version& held = current_.version;
  subtree_ = {1, fingerprint_of(self_), held, held.epoch,
              held.epoch.exists() ? Progress::confirmed : Progress::broken};
  for (const Neighbour& child : neighbours_) {
    if (child.role != Role::child) continue;
    subtree_.size =
        static_cast<std::uint16_t>(std::min<int>(subtree_.size + child.subtree.size, kMaxReporters));
    subtree_.fingerprint += child.subtree.fingerprint;
    if (child.subtree.highest.newer_than(subtree_.highest)) subtree_.highest = child.subtree.highest;
    subtree_.progress = std::min(subtree_.progress, progress_of(child));
  }
}

bool Family::sensible() const {
  const auto provisioned = [&](NodeId id) { return id.value >= 1 && id.value <= reporters_; };
  const auto in_bounds = [&](const Assignment& assignment) {
    return !assignment.version.epoch.exists() ||
           (provisioned(assignment.version.issuer) && provisioned({assignment.slots.first}));
  };
  return provisioned(root_) && (is_root() ? root_ == self_ : root_ < self_ && provisioned(parent_)) &&
         in_bounds(current_) && in_bounds(previous_) &&
         std::all_of(neighbours_.begin(), neighbours_.end(), [&](const Neighbour& n) {
           return n.role == Role::empty || (provisioned(n.id) && n.subtree.progress <= Progress::confirmed);
         });
}

bool Family::load(BitReader& reader) {
  const NodeId self = self_;
  const std::uint16_t reporters = reporters_;
  stored_fields(reader);
  const bool usable = self_ == self && reporters_ == reporters && sensible();
  if (!usable) *this = Family(self, reporters);
  summarise();
  return usable;
}

}  // namespace magpie::core
