// When boards are installed and replaced.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "manifest/manifest.h"

namespace magpie::faults {

class Installations {
 public:
  struct Step {
    enum class Kind : std::uint8_t { absent, installed, taken_out, put_in };
    TrueTime time;
    NodeId device;
    Kind kind{};
    friend auto operator<=>(const Step&, const Step&) = default;
  };

  explicit Installations(const manifest::Manifest& manifest) {
    // Inputs of one instant apply by kind, so the supply must come back at a later one.
    constexpr Nanos kSwap = std::chrono::milliseconds{1};
    for (const manifest::Device& device : manifest.devices) {
      const NodeId id = device.config.id;
      if (device.installed > Nanos{}) {
        steps_.push_back({TrueTime{}, id, Step::Kind::absent});
        steps_.push_back({TrueTime{device.installed}, id, Step::Kind::installed});
      }
      if (device.replaced) {
        steps_.push_back({TrueTime{*device.replaced}, id, Step::Kind::taken_out});
        steps_.push_back({TrueTime{*device.replaced + kSwap}, id, Step::Kind::put_in});
      }
    }
    std::sort(steps_.begin(), steps_.end());
  }

  [[nodiscard]] TrueTime next() const { return done_ < steps_.size() ? steps_[done_].time : kEndOfTime; }
  Step step() { return steps_[done_++]; }

  void archive(auto& archive) { archive(done_); }

 private:
  std::vector<Step> steps_;
  std::size_t done_ = 0;
};

}  // namespace magpie::faults
