#include "checker/reach.h"

#include <map>
#include <utility>

#include "manifest/image_keys.h"

namespace magpie::checker {

Reach::Reach(const manifest::Manifest& manifest)
    : topology_(manifest),
      measured_over_time_(std::ranges::any_of(
          manifest.medium.measured, [](const manifest::MeasuredLink& link) { return link.at != Nanos{}; })),
      relaying_(manifest.devices.size()) {
  for (std::size_t i = 0; i < manifest.sink_count(); ++i) sinks_.push_back(manifest.sink_id(i));
  std::map<const void*, NodeId> first_to_run;
  for (const manifest::Device& device : manifest.devices) {
    const void* file = device.firmware.library.get();
    if (file == nullptr && device.image) file = device.image->file.get();
    firmware_.push_back(first_to_run.emplace(file, device.config.id).first->second);
  }
}

bool Reach::has_fixed_links(NodeId reporter) const {
  const auto moves = [&](NodeId device) { return topology_.moves(device); };
  return !measured_over_time_ && !moves(reporter) && std::none_of(sinks_.begin(), sinks_.end(), moves);
}

void Reach::note_relaying(NodeId reporter) {
  if (relaying_[firmware_[reporter.value].value]) return;
  relaying_[firmware_[reporter.value].value] = true;
  paths_time_.reset();
}

bool Reach::reaches_through_relays(NodeId reporter, TrueTime time) const {
  if (!relaying_[firmware_[reporter.value].value]) return false;
  // A search may try every pair, so even where links change it is made only once a minute.
  const TrueTime when = !topology_.anyone_moves() && !measured_over_time_
                            ? TrueTime{}
                            : time - time.time_since_epoch() % std::chrono::minutes{1};
  if (std::exchange(paths_time_, when) != when)
    paths_ = relay_paths([&](NodeId from, NodeId to) { return reaches(from, to, when); });
  return paths_[reporter.value];
}

std::vector<bool> Reach::relay_paths(const std::function<bool(NodeId from, NodeId to)>& usable) const {
  std::vector<NodeId> apart;
  const auto reporters = static_cast<std::uint16_t>(firmware_.size() - sinks_.size());
  for (std::uint16_t id = 1; id <= reporters; ++id) {
    if (relaying_[firmware_[id].value]) apart.push_back({id});
  }
  if (apart.empty()) return {};
  std::vector<bool> linked(firmware_.size());
  std::vector<NodeId> to_visit = sinks_;
  while (!to_visit.empty()) {
    const NodeId next = to_visit.back();
    to_visit.pop_back();
    linked[next.value] = true;
    const auto found =
        std::partition(apart.begin(), apart.end(), [&](NodeId each) { return !usable(each, next); });
    to_visit.insert(to_visit.end(), found, apart.end());
    apart.erase(found, apart.end());
  }
  return linked;
}

}  // namespace magpie::checker
